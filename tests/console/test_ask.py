"""From dropped files to an explained prediction."""

import datetime

import pytest
from page import card
from selenium.webdriver import Keys

TASK = "tables/tasks/question"


@pytest.fixture
def tables(tmp_path):
    """Customers, and their orders in a file for each month. The higher a number, the rarer."""
    folder = tmp_path / "export"
    (folder / "orders").mkdir(parents=True)
    (folder / "README.md").write_text("No table.")
    plans = "".join(f"c{who},{['home', 'the office'][who % 2]}\n" for who in range(30))
    (folder / "customers.csv").write_text("customer_id,plan\n" + plans)
    for month in range(1, 4):
        rows = [
            f"{date},c{who},{5 + who + day % 3}.5\n"
            for who in range(30)
            for day in range(who % 5, 91, who + 1)
            if (date := datetime.date(2024, 1, 1) + datetime.timedelta(day)).month == month
        ]
        path = folder / "orders" / f"2024-{month:02}.csv"
        path.write_text("date,customer_id,total\n" + "".join(rows))
    return folder


@pytest.mark.logs("status of 422")
def test_from_a_dropped_folder_to_an_explained_prediction(page, server, tables):
    page.browser.get(server.url)
    page.settle()
    page.drop(tables)
    page.sees("orders", "g.vertex .name")
    assert sorted(page.texts("g.vertex .name")) == ["customers", "orders"]
    page.sees("sum(orders.total, next 30 days) for customers", ".examples")

    page.enter("[name=question]", "count(ordrs, next 14 days) > 0 for customers")
    page.sees("ordrs", ".question mark")
    page.click("Use orders")
    page.sees("dated by date", card("How the tables were read"))
    assert not page.texts(".question mark")

    page.find("[name=question]").send_keys(Keys.ENTER)
    page.sees("Baseline", ".contest")
    page.sees("and is live", card("Train"))
    rows = sum(len(path.read_text().splitlines()) - 1 for path in tables.rglob("*.csv"))
    assert server.call("tables")["facts"] == rows

    page.go("See the predictions")
    page.enter("[type=search]", "c12")
    page.go("c12")
    [expected] = server.call(f"{TASK}/predict?id=c12&explain=8")["predictions"]
    features = expected["explanation"]["features"]
    assert page.text(".verdict strong") == f"{100 * expected['probability']:.1f}%"
    assert page.texts(".words .prose") == [feature["description"] for feature in features]
    page.sees("Cut-off 2024-04-01", ".cutoff")

    behind = {fact for feature in features for fact in feature["facts"]}
    assert behind
    page.choose("[aria-label=Rows]", "Rows behind the reasons")
    assert len(page.rows(card("Timeline"))) == len(behind)


def test_a_column_can_stand_for_a_question(page, server, tables):
    page.open(server, "ask")
    page.find("[type=file]").send_keys(str(tables / "customers.csv"))
    page.enter("[name=question]", "plan")
    page.click("Backtest and train")
    page.sees("Predicts customers.plan", ".heading")
    page.sees("and is live", card("Train"))


@pytest.mark.logs("status of 4")
def test_a_failure_leaves_no_domain_behind_and_replaces_none(page, server, tables):
    page.open(server, "ask")
    page.drop(tables)
    page.find("g.vertex")
    page.enter("[name=question]", "count(orders, next 14 days) > 0 for customers")
    server.call("tables", "signature mine(id::self)::extensional.", "PUT")
    page.click("Backtest and train")
    page.sees("There is a domain of this name already.", "[role=alert]")
    assert "mine" in server.call("tables")["program"]

    page.run("""const real = fetch;
        const error = {code: "disk_full", message: "The disk is full."};
        window.fetch = async (path, call) => path.includes("2024-03")
            ? Response.json({error}, {status: 507}) : real(path, call)""")
    page.enter("[name=name]", "shop")
    page.click("Backtest and train")
    page.sees("The disk is full.", "[role=alert]")
    page.go("Write a program instead")
    assert [row[0] for row in page.rows("main")] == ["tables"]
