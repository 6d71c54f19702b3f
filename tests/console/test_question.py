"""Every view on a task with a question."""

import datetime

import pytest
from page import card

PROGRAM = """
signature customers(id::self, plan::property)::extensional.
signature orders(customer::customers, total::property(numeric), n::property(serial))::extensional.
"""
QUESTION = "count(orders, next 7 days) > 0 for customers"
LAST_DAY, AT = "2024-05-19", "2024-05-20"


def facts():
    """The higher a customer's number, the more seldom they order."""
    for who in range(30):
        yield {"relation": "customers", "args": [who, ["home", "office"][who % 2]]}
        for day in range(who % 5, 140, who + 1):
            date = datetime.date(2024, 1, 1) + datetime.timedelta(day)
            yield {"relation": "orders", "args": [who, 5 + who], "slice": str(date)}


@pytest.fixture
def shop(server):
    task = {"question": QUESTION, "every": "7 days", "learner": {"rounds": 20}}
    server.load(PROGRAM, list(facts()), task)
    return server


@pytest.mark.logs("422")
def test_a_question_is_asked_and_its_mistake_is_drawn(page, shop):
    asking = card("Or ask a question")
    page.open(shop, "new-task", domain="d")
    page.enter(f"{asking} [name=name]", "spend")
    page.enter(f"{asking} [name=question]", "sum(orders.totl, next 7 days) for customers")
    page.click("Create task", asking)
    page.sees("^^^^", ".notice.error .drawn")
    page.enter(f"{asking} [name=question]", "sum(orders.total, next 7 days) for customers")
    page.click("Create task", asking)
    page.sees("Predicts sum(orders.total, next 7 days) for customers · 30 cases · history features")
    page.enter(f"{card('Train')} [name=window]", "3")
    page.click("Train")
    page.sees("learned from 90 cases at 3 cut-offs, and is live")
    assert "undefined" not in page.text()


def test_an_evaluation_shows_the_baseline(page, shop):
    expected = shop.call("d/tasks/t/evaluate", {})
    page.open(shop, "task", domain="d")
    page.click("Evaluate")
    page.sees(f"baseline {expected['baseline']['auroc']:.3f}", card("Evaluation"))
    page.sees("orders", card("Strongest features"))


def test_its_settings_can_be_saved_as_they_are(page, shop):
    page.open(shop, "task", domain="d")
    page.click("Settings")
    page.click("Save settings")
    page.settle()
    assert not page.texts(".notice.error")


@pytest.mark.parametrize("view", ["cases", "live"])
def test_predictions_say_when_they_are_made(page, shop, view):
    page.open(shop, view, domain="d")
    page.sees(AT, card("Predictions"))
    assert page.texts(f"{card('Predictions')} th")[:2] == ["Case", "At"]


def test_a_what_if_goes_just_before_the_cutoff(page, shop):
    order = {"relation": "orders", "args": [29, 40], "slice": LAST_DAY}
    request = {"cases": [{"case": [29]}]}
    scores = [
        shop.call("d/tasks/t/predict", request | what_if)["predictions"][0]["score"]
        for what_if in [{}, {"facts": [order]}]
    ]
    before, after = (f"score {score:+.3f}".replace("-", "−") for score in scores)
    assert before != after

    page.open(shop, "case", domain="d", id="29")
    page.sees(f"in default at {AT}")
    page.sees(before, card("Prediction"))
    page.vertex("customers(29,office)")
    page.enter("[name=argument-2]", "40")
    page.click("Add")
    page.sees(after, card("Prediction"))
    assert "undefined" not in page.text()


def test_a_list_shows_its_scores_and_its_reasons(page, shop):
    question = "top(3, orders.total, next 7 days) for customers"
    shop.call("d/tasks/t", {"question": question, "every": "28 days"}, method="PUT")
    shop.call("d/tasks/t/train", {})
    page.open(shop, "task", domain="d")
    page.click("Evaluate")
    page.sees("MAP", card("Evaluation"))
    assert "undefined" not in page.text()
    page.open(shop, "case", domain="d", id="0")
    page.sees("5: in orders 140 times, last 1 day ago", card("Why"))
    assert "undefined" not in page.text()
