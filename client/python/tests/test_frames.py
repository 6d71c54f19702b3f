import datetime

import pandas as pd
import polars as pl
import pytest

import klog

COLUMNS = {
    "id": ["a", "007", "c"],
    "spend": [1.5, None, float("nan")],
    "day": [datetime.date(2020, 3, day) for day in (4, 4, 5)],
}


def stored(domain):
    rows = domain.relation("customer", limit=2)
    spends = zip(rows["id"], rows["spend"], strict=True)
    return {name: None if pd.isna(spend) else spend for name, spend in spends}


@pytest.mark.parametrize("library", [pd, pl])
def test_frames_keep_their_values(domain, library):
    answer = domain.push(library.DataFrame(COLUMNS), "customer", slice_column="day")
    assert answer["inserted"] == 3
    assert stored(domain) == {"a": 1.5, "007": None, "c": None}
    assert [each["slice"] for each in domain.info()["slices"]] == ["2020-03-04", "2020-03-05"]


def test_a_named_index_and_nullable_types_are_data(domain):
    frame = pd.DataFrame({"id": [12.0, 13.0], "spend": pd.array([3, None], dtype="Int64")})
    frame["day"] = pd.to_datetime(["2020-03-04 10:30", "2020-04-01 00:00"])
    domain.push(frame.set_index("id"), "customer", slice_column="day", slice_by="year")
    assert stored(domain) == {12: 3, 13: None}


@pytest.mark.parametrize("library", [pd, pl])
def test_each_librarys_parquet_is_read(domain, tmp_path, library):
    frame, path = library.DataFrame(COLUMNS), tmp_path / "customer.parquet"
    (frame.to_parquet if library is pd else frame.write_parquet)(path)
    domain.push(path, slice_column="day")
    assert stored(domain) == {"a": 1.5, "007": None, "c": None}


def test_an_empty_frame_changes_nothing(domain):
    assert domain.push(pd.DataFrame({"id": [], "spend": []}), "customer")["inserted"] == 0


def test_a_surplus_column_is_a_warning(domain):
    with pytest.warns(klog.KlogWarning, match="day"):
        domain.push(pd.DataFrame(COLUMNS), "customer")


def test_a_bad_cell_raises_the_servers_message_and_stores_nothing(domain):
    spends = [1] * 39_999 + ["plenty"] + [1] * 200_000
    frame = pd.DataFrame({"id": range(len(spends)), "spend": spends})
    with pytest.raises(klog.ServerError, match="row 40000, column `spend`: `plenty`"):
        domain.push(frame, "customer")
    assert domain.info()["facts"] == 0


@pytest.mark.parametrize(
    ("relation", "columns"),
    [
        ("reading", ["arg_1", "arg_2"]),
        ("unsigned", ["arg_1"]),
        ("empty", ["who", "level"]),
    ],
)
def test_a_relations_columns_are_named_where_they_can_be(domain, relation, columns):
    domain.load("""
        signature reading(id::self, interpretation::property)::extensional.
        signature empty(who::reading, level::property)::extensional.""")
    domain.push("reading(r1, literal). unsigned(r1).")
    assert list(domain.relation(relation).columns) == ["interpretation", *columns]


def test_a_files_name_is_not_sent_as_its_text(domain, tmp_path):
    path = tmp_path / "customer.csv"
    path.write_text("id,spend\na,1\n")
    for call in (domain.load, domain.push):
        with pytest.raises(TypeError, match="pass Path"):
            call(str(path))
