"""One real server for all tests, and a small world in which a customer's region decides."""

import pandas as pd
import pytest

import klog

PROGRAM = """
begin_domain.
signature customer(id::self, spend::property(numeric))::extensional.
signature lives_in(customer::customer, region::property)::extensional.
signature churned(customer::customer)::extensional.
end_domain.
"""


@pytest.fixture(scope="session")
def client():
    with klog.local_server() as client:
        yield client


@pytest.fixture
def domain(client):
    domain = client.domain("shop")
    domain.load(PROGRAM)
    yield domain
    domain.delete()


@pytest.fixture
def task(domain):
    people = pd.DataFrame({"id": range(120), "spend": [n % 7 for n in range(120)]})
    people["year"] = 2020 + people["id"] // 40
    people["region"] = [["north", "south", "east"][n % 3] for n in range(120)]
    domain.push(people[["id", "spend", "year"]], "customer", slice_column="year")
    domain.push(people, "lives_in", columns=["id", "region"], slice_column="year")
    left = people[people["region"] == "north"]
    domain.push(left, "churned", columns=["id"], slice_column="year")
    task = domain.task("churn")
    task.put(target="churned", radius=1, distance=0)
    return task
