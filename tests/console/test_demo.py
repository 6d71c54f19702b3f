"""A first visit to `klog demo`, from its address to a prediction that changes."""

from page import card

TASK = "restaurants/tasks/thrives"


def percent(prediction):
    return f"{100 * prediction['probability']:.1f}%"


def test_train_open_a_case_try_a_what_if_and_watch_a_fact_arrive(page, start):
    demo = start("demo")
    page.browser.get(demo.url)
    page.go("restaurants")
    signatures = [signature["name"] for signature in demo.call("restaurants")["signatures"]]
    assert page.texts("g.vertex text.name") == signatures
    assert len(page.texts(f"{card('Facts per slice')} .plot > div")) == 11

    page.go("Task", "#views")
    page.click("Train")
    page.sees("Version 2 learned from", card("Train"))
    assert demo.call(TASK)["model"] == 2

    newest = demo.call(f"{TASK}/predict", {"from": 2025})["predictions"]
    worst = min(newest, key=lambda prediction: prediction["score"])
    [name] = worst["case"]
    page.go("Predictions", "#views")
    page.enter("[type=search]", name)
    page.go(name)
    assert page.text(".verdict strong") == percent(worst)
    assert name in page.text("g.viewpoint title")
    assert page.texts("g.vertex.down") and page.texts(f"{card('Why')} .amount.down")

    hiring = f"interpretation(town(2025), cooks_at(hugo, {name}))."
    case = {"interpretation": "town", "case": [name]}
    [hoped] = demo.call(f"{TASK}/predict", {"cases": [case], "facts": hiring})["predictions"]
    assert percent(hoped) != percent(worst)
    commit = demo.call(TASK)["commit"]
    page.choose("[name=relation]", "cooks_at")
    page.enter("[name=argument-1]", "hugo")
    page.click("Add")
    page.sees(f"was {percent(worst)}", ".verdict")
    assert page.text(".verdict strong") == percent(hoped)
    assert demo.call(TASK)["commit"] == commit

    page.go("Live", "#views")
    page.sees("Listening")
    written = demo.call("restaurants/facts", hiring)
    page.sees(name, "tr.fresh")
    [row] = [row for row in page.rows(card("Predictions")) if row[0] == name]
    gain = 100 * (hoped["probability"] - worst["probability"])
    assert row[-2:] == [percent(hoped), f"+{gain:.1f} points"]
    expected = [str(written["commit"]), str(written["cases_recomputed"])]
    assert page.rows(card("Commits"))[0][:2] == expected
