"""Forecasts, in a shop where even customers order every week and odd ones every eighth."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import klog

PROGRAM = """
signature customers(customer_id::self, plan::property(categorical))::extensional.
signature orders(customer_id::customers, total::property(numeric), n::property(serial))
    ::extensional.
"""
QUESTION = "count(orders, next 7 days) > 0 for customers"
DAYS = pd.date_range("2024-01-01", periods=210)
CUSTOMERS = pd.DataFrame({"customer_id": range(40), "plan": ["=gold", "basic"] * 20})
ORDERS = pd.DataFrame(
    {"date": day, "customer_id": who, "total": (who - 5) / 4}
    for number, day in enumerate(DAYS)
    for who in range(40)
    if (number + who) % (56 if who % 2 else 7) == 0
)
JUNE = pd.Timestamp("2024-06-01", tz="UTC")


@pytest.fixture(scope="module")
def buys(client):
    domain = client.domain("forecasts")
    domain.load(PROGRAM)
    domain.push(CUSTOMERS, "customers")
    domain.push(ORDERS, "orders", slice_column="date")
    task = domain.task("buys")
    task.put(
        question=QUESTION,
        every=datetime.timedelta(weeks=2),
        lateness="1 day",
        features="history",
        extra="max(orders.total, last 90 days)",
    )
    task.train()
    yield task
    domain.delete()


def test_a_question_takes_its_settings(buys):
    info = buys.info()
    assert (info["question"], info["every"], info["lateness"]) == (QUESTION, "14 days", "1 day")
    assert (info["features"], info["extra"]) == (["history"], ["max(orders.total, last 90 days)"])


def test_a_mistake_is_shown_under_the_question(buys):
    with pytest.raises(klog.ServerError, match=r"(?s)count\(order, next.*\^\^\^\^\^.*orders"):
        buys.put(question="count(order, next 7 days) for customers")
    with pytest.raises(ValueError, match="whole minutes"):
        buys.put(question=QUESTION, every=datetime.timedelta(seconds=90))


@pytest.mark.parametrize("at", ["2024-06-01", JUNE, JUNE.date(), np.datetime64("2024-06-01", "ns")])
def test_a_prediction_is_made_at_a_time(buys, at):
    frame = buys.predict([2, 4], at=at)
    assert list(frame.columns) == ["interpretation", "at", "id", "label", "score", "probability"]
    assert frame["at"].tolist() == [JUNE, JUNE]
    assert frame["label"].all()


def test_by_default_that_is_just_after_the_newest_fact(buys):
    assert set(buys.predict()["at"]) == {pd.Timestamp("2024-07-29", tz="UTC")}


@pytest.mark.parametrize("spelt", [list, pd.to_datetime, lambda it: pd.to_datetime(it).to_numpy()])
def test_cutoffs_are_listed_in_any_usual_way(buys, spelt):
    cutoffs = spelt(["2024-06-01", "2024-06-15"])
    answer = buys.evaluate(test={"cutoffs": cutoffs}, predictions=True)
    assert {each["at"] for each in answer["predictions"]} == {"2024-06-01", "2024-06-15"}
    assert answer["pooled"]["auroc"] > 0.9
    assert 0.5 < answer["baseline"]["auroc"] <= 1
    assert len(buys.feature_frame(cutoffs=cutoffs)) == answer["cases"] == 80


def test_named_features_are_what_pandas_computes(buys):
    frame = buys.feature_frame(cutoffs=JUNE).set_index("customer_id")
    assert list(frame.columns[:2]) == ["at", "label"]
    assert set(frame["at"]) == {JUNE}
    assert frame["customers.plan"].tolist() == CUSTOMERS["plan"].tolist()

    def totals(first, end):
        rows = ORDERS[ORDERS["date"].between(first, end, inclusive="left")]
        return rows.groupby("customer_id")["total"].mean().reindex(frame.index)

    assert frame["label"].tolist() == totals("2024-06-01", "2024-06-08").notna().tolist()
    means = frame["mean(orders.total, last 7 days)"]
    assert means.dtype == np.float32 and means.isna().any()
    np.testing.assert_array_equal(means, totals("2024-05-25", "2024-06-01"))


def test_one_cases_features_are_those_of_its_cutoff(buys):
    everyone = buys.feature_frame(cutoffs=JUNE).drop(columns="label")
    one = buys.feature_frame(id=7, at=JUNE, model=1)
    assert one["label"].isna().all()
    expected = everyone[everyone["customer_id"] == 7].reset_index(drop=True)
    pd.testing.assert_frame_equal(one.drop(columns="label"), expected)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_features_join_predictions(client, buys, library):
    other = klog.Client(client.url, token=client._transport.token, frames=library)
    task = other.domain("forecasts").task("buys")
    features, predictions = task.feature_frame(at=JUNE), task.predict(at=JUNE)
    assert isinstance(features, pl.DataFrame) == (library == "polars")
    join = features.join if library == "polars" else features.merge
    assert len(join(predictions, left_on=["customer_id", "at"], right_on=["id", "at"])) == 40


def test_vectors_carry_their_cutoff(buys):
    assert set(buys.features(cutoffs=JUNE).cases["at"]) == {JUNE}


def test_the_graphs_features_have_no_names(task):
    with pytest.raises(klog.ServerError, match="history"):
        task.feature_frame()


def test_a_list_has_a_row_for_each_item(buys, client):
    task = client.domain("forecasts").task("totals")
    task.put(question="top(3, orders.total, next 7 days) for customers", every="28 days")
    task.train()
    frame = task.predict([6, 8], explain=2)
    assert list(frame["id"]) == [6, 6, 6, 8, 8, 8] and list(frame["rank"]) == [1, 2, 3] * 2
    assert list(frame["item"][frame["rank"] == 1]) == [0.25, 0.75]
    assert frame["reason"][0] == "in orders 30 times, last 6 days ago"
    assert task.evaluate()["pooled"]["map"] > 0.9


def test_the_monitor_takes_its_bounds(buys):
    report = buys.monitor(tolerance=0.25, max_drift=0.5)
    assert (report["tolerance"], report["max_drift"], report["alarms"]) == (0.25, 0.5, [])
    assert buys.monitor(tolerance=None)["tolerance"] != 0.25
