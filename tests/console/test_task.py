"""The Task view, and every view on each kind of task."""

import pytest
from page import card

PROGRAM = """
signature item(id::self, colour::property)::extensional.
signature shelf(id::self, colour::property)::extensional.
signature kind(of::item, name::property)::extensional.
signature price(of::item, euros::property)::extensional.
signature fits(item::item, shelf::shelf)::extensional.
signature bright::extensional.
"""
COLOURS = ["red", "green", "blue"]


def shops():
    for shop in range(12):
        facts = [f"shelf(s{n}, {colour})" for n, colour in enumerate(COLOURS)]
        for n in range(2):
            at = (shop + n) % 3
            facts += [f"item(i{n}, {COLOURS[at]})", f"kind(i{n}, k{at})", f"fits(i{n}, s{at})"]
            facts += [f"price(i{n}, {10.5 * at + shop / 10})"]
        facts += ["bright"] * (shop % 3 == 0)
        yield from (f"interpretation(shop{shop}, {fact}).\n" for fact in facts)


def test_an_evaluation_shows_the_servers_scores(page, town):
    expected = town.call("d/tasks/t/evaluate", {"from": 2020, "to": 2024, "curves": True})
    page.open(town, "task", domain="d")
    page.enter(f"{card('Evaluate')} [name=from]", "2020")
    page.enter(f"{card('Evaluate')} [name=to]", "2024")
    page.click("Evaluate")
    page.sees(f"AUROC{expected['pooled']['auroc']:.3f}mean {expected['mean']['auroc']:.3f}")
    confusion = [[int(cell) for cell in row[1:]] for row in page.rows(".confusion")]
    assert confusion == expected["pooled"]["confusion"]
    scores = [(row[0], float(row[3])) for row in page.rows(f"{card('Evaluation')} details")]
    assert scores == [
        (str(fold["slice"]), pytest.approx(fold["auroc"], abs=6e-4)) for fold in expected["folds"]
    ]
    drawn = page.run("return [...document.querySelectorAll('polyline')].map(p => p.points.length)")
    assert drawn == [len(expected["curves"][0][curve]) for curve in ["roc", "precision_recall"]]


def test_promote_and_roll_back(page, town):
    page.open(town, "task", domain="d")
    page.enter(f"{card('Train')} [name=window]", "3")
    page.find("[name=promote]").click()
    page.click("Train")
    page.sees("waits to be promoted")
    assert town.call("d/tasks/t")["model"] == 1
    assert len(town.call("d/tasks/t/models/2")["slices"]) == 3
    for action, version, states in [
        ("Promote", 2, ["live", "Roll back"]),
        ("Roll back", 1, ["Promote", "live"]),
    ]:
        page.click(action)
        page.sees(f"What version {version} leans on", card("Strongest features"))
        page.settle()
        assert town.call("d/tasks/t")["model"] == version
        assert [row[-1] for row in page.rows(card("Models"))] == states


def test_a_job_outlives_its_view_and_can_be_cancelled(page, town):
    endless = {"kind": "sgd", "epochs": 1_000_000}
    town.call("d/tasks/t", {"target": "thrives", "learner": endless}, "PUT")
    page.open(town, "task", domain="d")
    page.click("Train")
    page.find("progress")
    page.go("Domain", "#views")
    page.go("Task", "#views")
    page.click("Cancel")
    page.sees("Cancelled.", card("Train"))
    assert len(town.call("d/tasks/t/models")["models"]) == 1


@pytest.mark.logs("status of 422")
def test_failed_jobs_and_bad_settings_say_why(page, town):
    page.open(town, "task", domain="d")
    page.enter(f"{card('Train')} [name=from]", "2024")
    page.enter(f"{card('Train')} [name=to]", "2020")
    page.click("Train")
    page.sees("comes after to, 2020", f"{card('Train')} [role=alert]")

    page.click("Settings")
    page.enter("textarea", '{"target": "thrives", "radios": 2}')
    page.click("Save settings")
    page.sees("did you mean radius?", "details [role=alert]")
    page.enter("textarea", '{"target": "thrives", "distance": 1}')
    page.click("Save settings")
    page.sees("distance 1", ".heading")


@pytest.mark.parametrize(
    ("task", "chart", "meaning"),
    [
        ({"target": "kind"}, ".series-2", "probability that kind is k"),
        ({"target": "price"}, ".square circle", "predicted price"),
        ({"target": "fits"}, ".confusion", "probability that fits is true"),
        ({"target": "bright"}, ".confusion", "probability that bright is true"),
        ({"target": ["kind", "price"]}, ".square circle", "probability that kind"),
        ({"target": "kind", "learner": {"kind": "kernel_svm"}}, ".series-2", "cannot be explained"),
    ],
    ids=["multiclass", "regression", "link", "interpretation", "two jobs", "kernel"],
)
def test_each_kind_of_task(page, server, task, chart, meaning):
    server.load(PROGRAM, "".join(shops()), task)
    page.open(server, "task", domain="d")
    page.click("Evaluate")
    page.find(f"section[aria-label^=Evaluation] {chart}")
    shown = page.text("section")

    page.go("Predictions", "#views")
    page.find("tbody a").click()
    page.sees(meaning)
    page.settle()
    assert len(page.texts("g.viewpoint")) == {"fits": 2, "bright": 0}.get(str(task["target"]), 1)
    shown += page.text()

    page.go("Live", "#views")
    page.enter("[name=interpretation]", "shop0")
    page.enter("textarea", "item(i9, red).")
    page.click("Insert")
    page.sees("shop0", "tr.fresh")
    shown += page.text()
    assert not [word for word in ["undefined", "NaN", "null", "[object"] if word in shown]


def test_tuning_changes_nothing_until_its_settings_are_taken(page, town):
    poor = {"target": "thrives", "outcomes": ["closes"], "radius": 0, "distance": 0}
    town.call("d/tasks/t", poor, "PUT")
    page.open(town, "task", domain="d")
    page.enter(f"{card('Tune')} [name=window]", "5")
    page.click("Tune")
    page.sees("chosen", card("Trials"))
    [chosen] = [row[0] for row in page.rows(card("Trials")) if "chosen" in row[-1]]
    assert town.call("d/tasks/t")["distance"] == 0
    page.go("Take the chosen settings")
    page.until(lambda: "radius 0, distance 0" not in page.text(".heading"), "other settings")
    assert "radius {radius}, distance {distance}".format(**town.call("d/tasks/t")) in chosen


def test_retraining_says_whether_its_model_went_live(page, town):
    page.open(town, "task", domain="d")
    page.enter("[name=floor]", "0.999")
    page.enter(f"{card('Retrain')} [name=window]", "7")
    page.click("Retrain")
    page.find(f"{card('Retrain')} .notice.warning[role=status]")
    assert town.call("d/tasks/t")["model"] == 1
    page.enter("[name=floor]", "")
    page.enter(f"{card('Retrain')} [name=window]", "8")
    page.click("Retrain")
    page.find(f"{card('Retrain')} .notice.good")
    page.sees(f"What version {town.call('d/tasks/t')['model']} leans on")
    assert town.call("d/tasks/t")["model"] > 1


def test_a_task_and_a_domain_are_deleted_only_by_their_names(page, town):
    page.open(town, "task", domain="d")
    page.click("Delete this task")
    page.enter("[name=confirmation]", "d")
    assert not page.find("button.danger").is_enabled()
    page.enter("[name=confirmation]", "t")
    page.click("Delete")
    page.sees("No tasks yet")
    assert town.call("d")["tasks"] == []
    page.click("Delete this domain")
    page.enter("[name=confirmation]", "d")
    page.click("Delete")
    page.sees("No domains yet")
