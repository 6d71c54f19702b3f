"""Every view on a task with a question."""

import datetime

import pytest
from page import card
from selenium.webdriver.common.by import By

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
def test_a_question_is_asked_and_its_mistake_is_marked(page, shop):
    asking = card("Ask a question")
    page.open(shop, "new-task", domain="d")
    page.enter(f"{asking} [name=name]", "spend")
    page.enter(f"{asking} [name=question]", "sum(orders.totl, next 7 days) for customers")
    page.click("Create task", asking)
    page.sees("totl", ".question mark")
    page.click("Use total")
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
    scores = [f"{expected[whose]['auroc']:.3f}" for whose in ["pooled", "baseline"]]
    assert page.texts(".contest strong") == scores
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
    page.sees(f"A case of t at {AT}")
    page.sees(before, card("Prediction"))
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
    page.sees("5in orders 140 times, last 1 day ago", card("Recommendations"))
    [own] = shop.call("d/tasks/t/predict?id=0&explain=8")["predictions"]
    assert page.texts("button.reason b") == [str(item["id"]) for item in own["items"]]
    page.browser.find_elements(By.CSS_SELECTOR, "button.reason")[-1].click()
    assert page.texts(f"{card('Why')} h3") == [str(own["items"][-1]["id"])]
    page.go("All cases")
    page.enter("[type=search]", "5")
    assert "0" in [row[0] for row in page.rows(card("Predictions"))]
    assert "undefined" not in page.text()


def test_the_headers_sort_the_predictions_and_the_address_keeps_the_order(page, shop):
    def cases():
        return [int(row[0]) for row in page.rows(card("Predictions"))]

    ranked = shop.call("d/tasks/t/predict", {"sort": "score"})["predictions"]
    page.open(shop, "cases", domain="d")
    assert cases() == [each["case"][0] for each in ranked[:25]]
    page.click("Case", "th")
    assert cases() == list(range(25))
    page.click("Case", "th")
    page.browser.refresh()
    page.settle()
    page.click("Next")
    assert cases() == [4, 3, 2, 1, 0]
    page.click("Probability of true", "th")
    shares = [float(row[-1].rstrip("%")) for row in page.rows(card("Predictions"))]
    assert shares == sorted(shares, reverse=True)


def test_the_timeline_parts_the_rows_at_the_cutoff_and_one_can_be_supposed_gone(page, shop):
    def days(choice):
        page.choose("[aria-label=Rows]", choice)
        return [row[0] for row in page.rows(card("Timeline")) if row[1] == "orders"]

    # An order at the cut-off itself belongs to the future.
    orders = [fact for fact in facts() if fact["relation"] == "orders" and fact["args"][0] == 29]
    dates = [order["slice"] for order in orders]
    page.open(shop, "cases", domain="d", at=dates[3], search="29")
    page.go("29")
    page.sees(f"Cut-off {dates[3]}", ".cutoff")
    assert days("Rows not known yet") == dates[3:][::-1]
    assert days("Rows that it sees") == dates[:3][::-1]
    assert len(page.texts(".lane i.unseen")) == len(dates) - 3

    lines = shop.lines("d/facts?relation=orders&entity=customers&id=29")
    gone = [fact for fact in lines if fact["slice"] == dates[2]]
    request = {"cases": [{"case": [29]}], "at": dates[3], "facts": {"retract": gone}}
    [supposed] = shop.call("d/tasks/t/predict", request)["predictions"]
    page.click("Suppose gone")
    page.sees(f"score {supposed['score']:+.3f} (was".replace("-", "−"), card("Prediction"))
    assert page.texts("tr.removed td:first-child") == [dates[2]]


def test_the_monitor_shows_the_servers_periods_and_drift(page, shop):
    page.open(shop, "monitor", domain="d")
    page.sees("No period has closed yet")
    shop.call("d/tasks/t/train", {"to": "2024-03-18"})
    # From here on, totals come in cents.
    later = [
        {"relation": "orders", "args": [who, 100 * (5 + who)], "slice": f"2024-06-{day:02}"}
        for who in range(30)
        for day in range(1 + who % 7, 30, 31 - who)
    ]
    shop.call("d/facts", later)
    monitor = shop.call("d/tasks/t/monitor")
    page.browser.refresh()
    page.settle()
    assert len(monitor["realised"]) > 1 and monitor["alarms"]
    assert page.texts("[role=alert]") == [alarm.replace("`", "") for alarm in monitor["alarms"]]
    scores = card("Scores since training")
    assert [int(row[1]) for row in page.rows(scores)] == [p["cases"] for p in monitor["realised"]]
    scored = [period for period in monitor["realised"] if "auroc" in period["scores"]]
    assert len(page.texts(f"{scores} figure:first-child circle")) == len(scored)
    worst = [feature["feature"].replace("`", "") for feature in monitor["drift"][:10]]
    assert [row[0] for row in page.rows(card("Drift"))] == worst
