"""`klog.ask`, on a shop whose even customers buy tea each week, and whose odd ones have left."""

import datetime
import json
import os
import signal
import sqlite3
import sys
import threading
import uuid
from contextlib import closing
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import klog

BUYS = "count(orders, next 7 days) > 0 for customers"
START = datetime.date(2024, 1, 1)
PEOPLE = 40


def shop(name=lambda n: n, item=lambda n: ["tea", "coffee", "cocoa"][n]):
    """The columns of its tables."""
    visits = [(n, w) for w in range(16) for n in range(PEOPLE) if n % 2 == 0 or w <= n % 5]
    customers = {
        "customer_id": [name(n) for n in range(PEOPLE)],
        "plan": [["home", "office", "shop"][n % 3] for n in range(PEOPLE)],
    }
    orders = {
        "date": [START + datetime.timedelta(days=7 * week + n % 7) for n, week in visits],
        "customer_id": [name(n) for n, _ in visits],
        "drink": [item(n % 3) for n, _ in visits],
        "total": [10.5 + 10 * (n % 3) + week % 2 for n, week in visits],
    }
    return {"customers": customers, "orders": orders}


def tables(library=pd, **names):
    return {name: library.DataFrame(columns) for name, columns in shop(**names).items()}


def ask(question, given, **options):
    return klog.ask(question, given, **{"learner": "trees", "rounds": 10, "workers": 1} | options)


def buyers(answer, column="customer_id"):
    rows = zip(answer.predictions[column], answer.predictions["prediction"], strict=True)
    return {each for each, buys in rows if buys}


@pytest.fixture(scope="module")
def answer():
    return ask(BUYS, tables())


def test_a_forecast_gives_scores_drivers_and_predictions(answer):
    assert list(answer.predictions) == ["customer_id", "at", "prediction", "probability"]
    assert len(answer.predictions) == PEOPLE
    assert answer.warnings == []
    assert buyers(answer) == set(range(0, PEOPLE, 2))
    assert answer.predictions["probability"].is_monotonic_decreasing
    assert set(answer.predictions["at"]) == {pd.Timestamp("2024-04-22", tz="UTC")}
    assert answer.scores.set_index("metric").loc["auroc"].to_dict() == {"model": 1, "baseline": 1}
    assert list(answer.drivers) == ["feature", "weight", "effect"]
    assert "orders" in answer.drivers["feature"][0]
    assert len(answer.backtest) == answer.evaluation["cases"]
    assert list(answer.backtest["actual"]) == list(answer.backtest["customer_id"] % 2 == 0)


def test_the_summary_tells_the_reading_the_scores_and_the_top(answer):
    for summary in (str(answer), answer._repr_html_()):
        assert "customers (40 rows) lists things by customer_id" in summary
        assert "AUROC" in summary
        assert "The model does not beat it here" in summary
        assert "The top 10 of 40 predictions, as of 2024-04-22" in summary


def test_the_draft_can_be_served(answer, client):
    domain = client.domain("asked")
    domain.load(answer.program)
    for name, frame in tables().items():
        domain.push(frame, name)
    task = domain.task("buys")
    task.put(answer.task)
    task.train()
    served = task.predict().set_index("id")["probability"].to_dict()
    domain.delete()
    assert served == answer.predictions.set_index("customer_id")["probability"].to_dict()


def test_files_folders_and_both_libraries_give_one_answer(answer, tmp_path):
    customers, orders = tables().values()
    for folder in ("shop", "days"):
        (tmp_path / folder).mkdir()
    customers.to_csv(tmp_path / "shop/customers.csv", index=False)
    orders.to_csv(tmp_path / "shop/orders.csv", index=False)
    customers.to_csv(tmp_path / "export 7.csv.gz", index=False)
    orders[:100].to_parquet(tmp_path / "days/part-0.parquet", index=False)
    orders[100:].to_parquet(tmp_path / "days/part-1.parquet", index=False)
    for given in (
        str(tmp_path / "shop"),
        {"customers": tmp_path / "export 7.csv.gz", "orders": str(tmp_path / "days")},
        [{"Customers": customers.set_index("customer_id")}, tmp_path / "shop/orders.csv"],
        {"customers": pl.from_pandas(customers).lazy(), "orders": orders},
    ):
        found = ask(BUYS, given, frames="pandas")
        pd.testing.assert_frame_equal(found.predictions, answer.predictions)


IDENTIFIERS = [
    (pd, str, "string"),
    (pd, lambda n: f"{n:02}", "category"),
    (pd, float, "float64"),
    (pd, lambda n: 2**60 + n, "UInt64"),
    (pd, lambda n: n if n < 20 else f"e\u0301{n}", "object"),
    (pd, lambda n: uuid.UUID(int=n + 2**127), "object"),
    (pl, str, pl.String),
    (pl, int, pl.Int16),
]


@pytest.mark.parametrize(("library", "name", "dtype"), IDENTIFIERS)
def test_identifiers_come_back_as_they_went_in(library, name, dtype):
    given = tables(library, name=name)
    for table, frame in given.items():
        given[table] = (frame.astype if library is pd else frame.cast)({"customer_id": dtype})
    found = ask(BUYS, given)
    assert isinstance(found.predictions, library.DataFrame)
    assert buyers(found) == {name(n) for n in range(0, PEOPLE, 2)}
    for frame in (found.predictions, found.backtest):
        assert frame["customer_id"].dtype == given["customers"]["customer_id"].dtype


def test_a_set_that_no_table_lists_keeps_its_header_and_type():
    orders = tables(name=str)["orders"].rename(columns={"customer_id": "Customer ID"})
    question = "sum(orders.total where drink != 'for all', next 7 days) for `Customer ID`"
    found = ask(question, {"orders": orders}, rounds=60, learning_rate=0.3)
    assert list(found.predictions) == ["Customer ID", "at", "prediction"]
    spend = found.predictions.set_index("Customer ID")["prediction"]
    assert spend["2"] == pytest.approx(31, abs=3)
    assert spend["1"] == pytest.approx(0, abs=3)
    assert "RMSE" in str(found)


@pytest.mark.filterwarnings("ignore::klog.KlogWarning")
@pytest.mark.parametrize("whom", ["customer", "customer_id", "orders.customer_id"])
def test_identifiers_are_found_however_the_draft_lays_the_tables_out(whom):
    """Orders that are things, with their references apart, and customers listed in part."""
    customers, orders = tables(name=str).values()
    orders["order_id"] = range(1000, 1000 + len(orders))
    lines = pd.DataFrame({"order_id": [*orders["order_id"]] * 2, "cups": 1})
    given = {"customers": customers[:30], "orders": orders, "lines": lines}
    found = ask(f"count(lines, next 7 days) > 0 for {whom}", given)
    assert buyers(found) >= {str(n) for n in range(0, 30, 2)}
    assert found.predictions["customer_id"].dtype == orders["customer_id"].dtype


@pytest.mark.filterwarnings("ignore::klog.KlogWarning")
def test_classes_come_back_as_they_went_in():
    given = tables()
    given["customers"]["loyal"] = given["customers"]["customer_id"] % 2 == 0
    found = ask("customers.loyal for customers", given, learner="auto")
    assert found.predictions["actual"].dtype == bool
    assert buyers(found) == set(range(0, PEOPLE, 2))
    assert "of the backtest, since every case has its answer" in str(found)


@pytest.mark.parametrize("library", [pd, pl])
def test_a_list_has_a_row_for_each_item(library):
    given = tables(library, name=str, item=lambda n: ["1", "02", "3"][n])
    found = klog.ask("top(2, orders.drink, next 7 days) for customers", given, rounds=10)
    assert list(found.predictions.columns) == ["customer_id", "at", "rank", "item", "score"]
    rows = zip(*(found.predictions[name] for name in ("customer_id", "rank", "item")), strict=True)
    first = {customer: item for customer, rank, item in rows if rank == 1}
    assert (first["0"], first["4"], first["2"]) == ("1", "02", "3")
    assert list(found.backtest["actual"]) == [rank == 1 for rank in found.backtest["rank"]]
    assert "map" in list(found.scores["metric"])
    assert "items, the likeliest first" in str(found)


def test_a_one_off_predicts_the_cases_with_no_answer_and_warns():
    given = tables()
    given["customers"].loc[36:, "plan"] = None
    with pytest.warns(klog.KlogWarning, match="the cases have no time") as told:
        found = ask("customers.plan for customers", given, learner="auto")
    assert found.warnings == [str(warning.message) for warning in told]
    assert told[0].filename == __file__
    plans = found.predictions.set_index("customer_id")["prediction"].to_dict()
    assert plans == {36: "home", 37: "office", 38: "shop", 39: "home"}
    assert "probability.office" in found.predictions
    assert list(found.scores) == ["metric", "model"]
    assert set(found.drivers["class"]) <= {"home", "office", "shop"}


def test_interpretations_are_told_apart():
    given = {
        name: pd.concat([own.assign(town="a"), own.assign(town="b")])
        for name, own in tables().items()
    }
    found = ask(BUYS, given, interpretation_column="town")
    assert found.predictions.groupby("interpretation").size().to_dict() == {
        "a": PEOPLE,
        "b": PEOPLE,
    }
    assert "interpretation  customer_id  probability" in str(found)


def test_options_reach_the_command(tmp_path):
    cutoffs = pd.date_range("2024-03-18", periods=2, freq="7D", tz="UTC")
    options = {"cutoffs": cutoffs, "hide": ["orders.total"], "keep": [], "top": 2, "seed": 7}
    found = ask(BUYS, tables(), save=tmp_path, class_weight={True: 2, False: 1}, **options)
    assert set(found.backtest["at"]) == set(cutoffs)
    assert "total::" not in found.program
    assert "The top 2 of 40" in str(found)
    assert found.training["learner"]["class_weight"] == {"true": 2, "false": 1}
    assert (tmp_path / "domain.klog").read_text() == found.program
    with pytest.raises(klog.AskError, match="exists"):
        ask(BUYS, tables(), save=tmp_path)
    ask(BUYS, tables(), save=tmp_path, force=True, test_from=datetime.date(2024, 4, 1))
    assert json.loads((tmp_path / "task.json").read_text())["learner"].get("seed") != 7


def test_users_text_stays_text():
    class Page(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.add(tag)

        def handle_data(self, data):
            texts.append(data)

    tags, texts = set(), []
    question = "count(orders where drink != '<b>', next 7 days) > 0 for customers"
    found = ask(question, tables(name=lambda n: f"<img src={n}>\x1b[2J"), top=PEOPLE)
    Page().feed(found._repr_html_())
    assert tags == {"div", "h4", "p", "table", "thead", "tbody", "tr", "th", "td"}
    assert {question, "<img src=2>\x1b[2J"} <= set(texts)
    assert "<img src=2>" in str(found)
    assert "\x1b" not in str(found)


def test_a_mistake_is_shown_under_the_question():
    with pytest.raises(klog.AskError, match=r"(?s)\^\^\^\^\^.*did you mean `orders`") as raised:
        ask("count(order, next 7 days) > 0 for customers", tables())
    assert raised.value.code == "invalid_question"
    assert raised.value.details["diagnostics"][0]["column"] == 7


def test_an_error_in_a_frame_names_the_table_and_not_its_file():
    given = tables()
    given["orders"]["date"] = ["soon", *map(str, given["orders"]["date"][1:])]
    with pytest.raises(klog.AskError, match="soon") as raised:
        ask(BUYS, given, slice_column="date")
    assert "orders" in str(raised.value)
    assert ".parquet" not in str(raised.value) + str(raised.value.details)


FRAME = pd.DataFrame({"a": [1]})


@pytest.mark.parametrize(
    ("given", "options", "error", "message"),
    [
        (FRAME, {}, TypeError, "frames by name"),
        ([FRAME], {}, TypeError, "frames by name"),
        ({}, {}, ValueError, "no tables"),
        ({"orders": [1]}, {}, TypeError, "'orders' is a list"),
        ({"orders": FRAME, "Orders": FRAME}, {}, ValueError, "have one name"),
        ({"..": FRAME}, {}, ValueError, "a letter or a digit"),
        ({"orders": FRAME[["a", "a"]]}, {}, ValueError, "different names"),
        ({"orders": pd.DataFrame({"a": [object()]})}, {}, TypeError, "table 'orders'"),
        ({"orders": "no-such.csv"}, {}, FileNotFoundError, "no-such.csv"),
        ("no-such.csv", {}, klog.AskError, "no-such.csv"),
        ({"shop": "postgres:///shop"}, {}, ValueError, "names its own tables"),
        ({"orders": FRAME}, {"slice_colum": "a"}, TypeError, "did you mean 'slice_column'"),
        ({"orders": FRAME}, {"seed": "x"}, klog.AskError, "invalid value 'x'"),
        ({"orders": FRAME}, {"cutoffs": []}, ValueError, "cutoffs is empty"),
        ({"orders": FRAME}, {"frames": "numpy"}, ValueError, "'pandas' or 'polars'"),
    ],
)
def test_bad_input_is_named(given, options, error, message):
    with pytest.raises(error, match=message):
        ask(BUYS, given, **options)


def test_a_database_names_its_own_tables(tmp_path):
    with closing(sqlite3.connect(tmp_path / "shop.db")) as database:
        for name, frame in tables().items():
            frame.astype({"date": str} if name == "orders" else {}).to_sql(
                name, database, index=False
            )
    assert buyers(ask(BUYS, tmp_path / "shop.db")) == set(range(0, PEOPLE, 2))
    with pytest.raises(ValueError, match="names its own tables"):
        ask(BUYS, {"orders": tmp_path / "shop.db"})


def stand_in(folder, code):
    """A program to run in the place of klog."""
    (folder / "klog").write_text(f"#!{sys.executable}\nimport os, signal, sys\n{code}\n")
    (folder / "klog").chmod(0o755)
    return folder / "klog"


def test_a_url_is_passed_as_it_is(tmp_path):
    binary = stand_in(tmp_path, "sys.exit(f'error: {sys.argv[-1]}')")
    with pytest.raises(klog.AskError) as raised:
        ask(BUYS, "postgres://me@localhost/shop?tables=a,b", binary=binary)
    assert str(raised.value) == "postgres://me@localhost/shop?tables=a,b"


def test_a_killed_command_says_so(tmp_path):
    binary = stand_in(tmp_path, "os.kill(os.getpid(), signal.SIGKILL)")
    with pytest.raises(klog.AskError, match="memory runs out"):
        ask(BUYS, tables(), binary=binary)


def test_an_interrupt_stops_the_command_and_leaves_no_files(tmp_path):
    pipe, seen = tmp_path / "pipe", []
    os.mkfifo(pipe)
    tell = f"with open({str(pipe)!r}, 'w') as out: print(os.getpid(), sys.argv[-1], file=out)"
    binary = stand_in(tmp_path, f"{tell}\nsignal.pause()")

    def interrupt():
        seen.extend(pipe.read_text().split(maxsplit=1))
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    # A background job starts with interrupts ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        ask(BUYS, tables(), binary=binary)
    signal.signal(signal.SIGINT, before)
    with pytest.raises(ProcessLookupError):
        os.kill(int(seen[0]), 0)
    assert not Path(seen[1].strip()).parent.exists()
