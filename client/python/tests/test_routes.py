"""One frame gives the same facts as CSV, JSON and Parquet and through the client."""

import datetime
import decimal

import pandas as pd
import polars as pl
import pytest

import klog
from klog._transport import Request

MOMENTS = pd.to_datetime(["2020-03-04 11:30:00.5", None, "2020-03-05 01:00:00.0"])
IN_UTC = ["2020-03-04T10:30:00.500000Z", None, "2020-03-05"]
LONG = 2**53 + 1
SPANS = [datetime.timedelta(days=1), None, datetime.timedelta(seconds=-1.5)]
CLOCKS = [datetime.time(10, 30), None, datetime.time(0, 0, 1, 500)]
DECIMALS = [decimal.Decimal("4.10"), None, decimal.Decimal(f"{LONG}.00")]
ALL = ("client", "csv", "json", "parquet")
NO_JSON = ("client", "csv", "parquet")
NO_CSV = ("client", "json", "parquet")


def periods(frequency):
    return pd.PeriodIndex(["2020-03-04 10:00", None, "1969-12-31"], freq=frequency)


# A column, its type, the values that it gives, and the routes on which the library can write it.
PANDAS = [
    (pd.array([1, None, LONG], dtype="Int64"), "property", [1, None, LONG], NO_JSON),
    (pd.array([1, None, 3], dtype="Int8"), "property(categorical)", [1, None, 3], ALL),
    (pd.array([0.1, None, 2], dtype="Float32"), "property", [0.1, None, 2.0], NO_JSON),
    (pd.Series([0.1, None, 2], dtype="float16"), "property", [0.1, None, 2.0], NO_JSON),
    (pd.array([True, None, False], dtype="boolean"), "property", ["true", None, "false"], ALL),
    (pd.Categorical(["NA", None, "b"]), "property", ["NA", None, "b"], ALL),
    (["4.10", "4.1", "250.0"], "property(categorical)", ["4.10", 4.1, "250.0"], NO_CSV),
    (["4.10", "4.1", "007"], "property", ["4.10", 4.1, "007"], ("client", "parquet")),
    (["4.10", "4.1", "12"], "property(numeric)", [4.1, 4.1, 12], ALL),
    (DECIMALS, "property(categorical)", ["4.10", None, LONG], NO_JSON),
    (DECIMALS, "property", [4.1, None, LONG], NO_JSON),
    (MOMENTS.tz_localize("Europe/Berlin"), "property", IN_UTC, ALL),
    (MOMENTS - pd.Timedelta(hours=1), "property(categorical)", IN_UTC, ALL),
    (pd.to_timedelta(SPANS), "property", [86400, None, -1.5], ALL),
    (pd.to_timedelta([1, None, 2], unit="D"), "property", [86400, None, 172800], ALL),
    (CLOCKS, "property", ["10:30:00", None, "00:00:01.000500"], ALL),
    (periods("M"), "property", ["2020-03", None, "1969-12"], NO_JSON),
    (periods("Q"), "property", ["2020Q1", None, "1969Q4"], NO_JSON),
    (periods("Y"), "property", [2020, None, 1969], NO_JSON),
    (periods("D"), "property", ["2020-03-04", None, "1969-12-31"], NO_JSON),
    (periods("h"), "property", ["2020-03-04T10:00:00.000000Z", None, "1969-12-31"], NO_JSON),
    (
        periods("W-TUE"),
        "property",
        ["2020-03-04/2020-03-10", None, "1969-12-31/1970-01-06"],
        NO_JSON,
    ),
    (pd.cut([1, float("nan"), 9], [0, 4, 10]), "property", ["(0, 4]", None, "(4, 10]"], ALL[:2]),
    (pd.cut([1, 4, 9], [0, 4, 10]), "property", ["(0, 4]", "(0, 4]", "(4, 10]"], ALL[:3]),
    (
        pd.interval_range(0.5, 3.5, closed="left"),
        "property",
        ["[0.5, 1.5)", "[1.5, 2.5)", "[2.5, 3.5)"],
        ALL,
    ),
]
POLARS = [
    (pl.Series([0.1, None, 2], dtype=pl.Float32), "property", [0.1, None, 2.0], ALL),
    (pl.Series([1, None, LONG]), "property", [1, None, LONG], ALL),
    (pl.Series(SPANS), "property", [86400, None, -1.5], NO_CSV),
    (pl.Series(CLOCKS), "property", ["10:30:00", None, "00:00:01.000500"], ALL),
    (pl.Series(MOMENTS).dt.replace_time_zone("Europe/Berlin"), "property", IN_UTC, ALL),
    (pl.Series(DECIMALS), "property(categorical)", ["4.10", None, LONG], NO_JSON),
]


def written(frame, route, folder):
    path, is_pandas = folder / f"t.{route}", isinstance(frame, pd.DataFrame)
    if route == "csv":
        frame.to_csv(path, index=False) if is_pandas else frame.write_csv(path)
    elif route == "json" and is_pandas:
        frame.to_json(path, orient="records", date_format="iso")
    elif route == "json":
        frame.write_ndjson(path)
    elif route == "parquet":
        frame.to_parquet(path) if is_pandas else frame.write_parquet(path)
    return frame if route == "client" else path


def stored(domain):
    page = domain._transport.call(Request("GET", f"{domain._path}/relations/t", {}))
    cells = [row["args"][1] for row in page["rows"]]
    return [cell["atom"] if isinstance(cell, dict) else cell for cell in cells]


@pytest.mark.filterwarnings("ignore::klog.KlogWarning")
@pytest.mark.parametrize(("column", "kind", "expected", "routes"), PANDAS + POLARS)
def test_every_route_gives_the_same_values(client, tmp_path, column, kind, expected, routes):
    library = pl if isinstance(column, pl.Series) else pd
    frame = library.DataFrame({"id": [1, 2, 3], "v": column})
    for route in routes:
        domain = client.domain("routes")
        domain.load(f"signature t(id::self, v::{kind})::extensional.")
        domain.push(written(frame, route, tmp_path), "t")
        values = stored(domain)
        domain.delete()
        assert [(type(v), v) for v in values] == [(type(v), v) for v in expected], route


def test_a_long_integer_beside_a_missing_one_comes_back_whole(domain):
    domain.push(pd.DataFrame({"id": [1, 2], "spend": pd.array([LONG, None])}), "customer")
    assert list(domain.relation("customer")["spend"]) == [LONG, None]


def test_an_index_of_consecutive_numbers_is_a_column_of_a_parquet_file(domain, tmp_path):
    frame = pd.DataFrame({"spend": [5, 6]}, index=pd.RangeIndex(10, 4, -3, name="id"))
    frame.to_parquet(tmp_path / "customer.parquet")
    domain.push(tmp_path / "customer.parquet")
    assert domain.relation("customer")[["id", "spend"]].values.tolist() == [[7, 6], [10, 5]]


def test_a_page_with_a_wrong_checksum_is_refused(domain, tmp_path):
    path, frame = tmp_path / "customer.parquet", pd.DataFrame({"id": [1], "spend": [0x4B4C4F47]})
    plain = {"compression": None, "use_dictionary": False, "write_statistics": False}
    frame.to_parquet(path, write_page_checksum=True, **plain)
    path.write_bytes(path.read_bytes().replace(b"GOLK", b"GOLF"))
    with pytest.raises(klog.ServerError, match="checksum"):
        domain.push(path)
