"""The Case view: what-ifs, highlights and hubs."""

import pytest
from page import card

FRIENDS = """
signature person(id::self)::extensional.
signature knows(one@pal::person, other@pal::person, years::property)::extensional.
signature happy(who::person)::extensional.
"""
# More digits than a JavaScript number keeps.
LONG = 9007199254740993


def test_removing_a_fact_of_an_earlier_slice_and_undoing_it(page, town):
    case = {"interpretation": "town", "case": ["annex"]}
    fact = {"interpretation": "town", "slice": 2015, "relation": "stands_on"}
    later = {"interpretation": "town", "slice": 2016}
    town.call("d/facts", [{**later, "relation": "restaurant", "args": ["annex", "grill", 60]}])
    town.call("d/facts", [{**later, "relation": "stands_on", "args": ["annex", "old_wall"]}])
    without = {"retract": [{**fact, "args": ["amber_goose", "old_wall"]}]}
    scores = [
        town.call("d/tasks/t/predict", {"cases": [case], **what_if})["predictions"][0]["score"]
        for what_if in [{}, {"facts": without}]
    ]
    before, after = (f"score {score:+.3f}".replace("-", "−") for score in scores)
    assert before != after

    page.open(town, "case", domain="d", interpretation="town", id="annex")
    page.sees(before, card("Prediction"))
    page.vertex("stands_on(amber_goose,old_wall)").click()
    page.click("What if it were gone?")
    page.sees(after, card("Prediction"))
    assert page.texts("g.removed title") == ["stands_on(amber_goose,old_wall)"]
    page.click("Undo")
    page.sees(before, card("Prediction"))
    assert not page.texts("g.removed") and "was" not in page.text(".verdict")


def test_the_tinted_vertices_are_the_explanations_facts(page, town):
    answer = town.call("d/tasks/t/predict?id=wild_goose&explain=8")
    features = answer["predictions"][0]["explanation"]["features"]
    page.open(town, "case", domain="d", interpretation="town", id="wild_goose")
    facts = {fact for feature in features for fact in feature["facts"]}
    assert set(page.texts("g.vertex:is(.up, .down) title")) == facts
    page.run("arguments[0].focus()", page.find("summary.reason"))
    assert set(page.texts("g.vertex:not(.dim) title")) == set(features[0]["facts"])


def test_a_removal_finds_the_fact_as_it_was_stored(page, server):
    facts = f"person({LONG}). person(0). knows({LONG}, 0, 2.0). happy(0). happy({LONG})."
    facts += "".join(f" person({n})." for n in range(1, 6))
    server.load(FRIENDS, facts, {"target": "happy"})
    page.open(server, "cases", domain="d")
    page.go(str(LONG))
    [label] = [text for text in page.texts("[name=fact] option") if text.startswith("knows")]
    page.choose("[name=fact]", label)
    page.click("Leave out")
    page.sees("−", ".verdict .move.down")


def test_facts_that_only_rules_read_can_be_removed(page, server):
    program = """signature ring(id::self)::intensional. signature toxic::extensional.
        ring(R) :- cycle(R, 6)."""
    facts = [f"interpretation(m{n}, cycle(r, {5 + n % 2}))." for n in range(12)]
    facts += [f"interpretation(m{n}, toxic)." for n in range(1, 12, 2)]
    server.load(program, "\n".join(facts), {"target": "toxic"})
    page.open(server, "case", domain="d", interpretation="m1")
    page.choose("[name=fact]", "cycle(r, 6)")
    page.click("Leave out")
    page.sees("Label false")
    page.click("Undo")
    page.sees("Label true")

    page.enter("[name=argument-1]", "r")
    page.enter("[name=argument-2]", "7")
    page.click("Remove")
    page.sees("cycle(r, 7) is not stored.", "[role=alert]")
    page.enter("[name=argument-2]", "6")
    page.click("Remove")
    page.sees("Label false")


@pytest.mark.logs("status of 4")
def test_a_refused_what_if_is_not_kept_and_an_unknown_case_is_named(page, town):
    page.open(town, "case", domain="d", interpretation="town", id="wild_goose")
    page.choose("[name=fact]", "restaurant(wild_goose,grill,20)")
    page.click("Leave out")
    page.sees("wild_goose", f"{card('What if')} [role=alert]")
    assert not page.texts(".changes li")
    page.open(town, "case", domain="d", interpretation="town", id="nowhere")
    page.sees("no restaurant with the identifier nowhere", "[role=alert]")


def test_a_hub_is_folded(page, server):
    facts = "person(hub)." + "".join(f" person({n}). knows(hub, {n}, 1)." for n in range(2000))
    server.load(FRIENDS, facts + " happy(hub). happy(1).", {"target": "happy", "distance": 1})
    page.open(server, "case", domain="d", interpretation="default", id="hub")
    drawn = len(page.texts("g.relationship"))
    assert 0 < drawn < 20 and page.texts("g.folded .more") == [f"+{2000 - drawn}"]
    page.choose("[aria-label='Folding of hubs']", "Fold beyond 30")
    page.sees("+1970", "g.folded .more")
