import datetime

import pandas as pd
import polars as pl
import pytest

import klog


def day(month):
    return datetime.date(2020, month, 1)


def customers(domain, month):
    return sorted(domain.relation("customer", as_of=day(month))["id"])


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("as_parquet", [False, True])
def test_rows_end_by_their_until_column_or_by_an_end(domain, tmp_path, library, as_parquet):
    columns = {"id": ["a", "b", "c"], "spend": [1, 2, 3], "valid_from": [day(1)] * 3}
    facts = library.DataFrame(columns | {"valid_to": [day(3), None, datetime.date.max]})
    if as_parquet:
        path = tmp_path / "customer.parquet"
        (facts.to_parquet if library is pd else facts.write_parquet)(path)
        facts = path
    domain.push(facts, "customer", slice_column="valid_from", until_column="valid_to")
    assert (customers(domain, 2), customers(domain, 3)) == (["a", "b", "c"], ["b", "c"])

    leaver = library.DataFrame({"id": ["b"], "spend": [None]})
    assert domain.push(leaver, "customer", op="end", slice=day(5))["ended"] == 1
    assert (customers(domain, 4), customers(domain, 5)) == (["b", "c"], ["c"])


def test_an_end_needs_a_slice(domain):
    with pytest.raises(klog.ServerError, match="slice") as refusal:
        domain.push("customer(a, 1).", op="end")
    assert refusal.value.code == "bad_end"
