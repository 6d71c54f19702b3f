"""The Domain view: programs, files, relations and problems."""

import pytest
from page import card
from selenium.webdriver import Keys

PROGRAM = """signature customer(id::self, plan::property)::extensional.
signature leaves(who::customer)::extensional.
"""


def test_from_an_empty_server_to_a_model(page, server, tmp_path):
    page.open(server)
    page.go("Write a program instead")
    page.sees("No domains yet")
    page.enter("[name=name]", "club")
    page.click("Create domain")
    page.sees("Drop files here")

    customers, leavers = tmp_path / "customer.csv", tmp_path / "leaves.csv"
    customers.write_text("plan;id\n" + "".join(f"p{n % 2};c{n:02}\n" for n in range(30)))
    leavers.write_text("who\n" + "".join(f"c{n:02}\n" for n in range(0, 30, 2)))
    page.find("[type=file]").send_keys(f"{customers}\n{leavers}")
    page.click("Send")
    page.sees("customer.csv. Commit 2: 30 inserted")
    page.sees("45 facts", ".heading")

    page.go("Relations")
    page.go("customer/230")
    assert page.rows("main")[:2] == [["c00", "p0"], ["c01", "p1"]]
    page.go("Next")
    assert [row[0] for row in page.rows("main")] == [f"c{n}" for n in range(25, 30)]
    page.go("Previous")
    assert len(page.rows("main")) == 25

    page.go("Task", "#views")
    naming = card("Or name a target")
    page.enter(f"{naming} [name=name]", "churn")
    page.choose("[name=target]", "leaves")
    page.click("Create task", naming)
    page.sees("No models yet")
    for view in ["Predictions", "Monitor", "Live"]:
        page.go(view, "#views")
        page.sees("No live model yet")
    page.go("Train the task")
    page.click("Train")
    page.sees("Version 1 learned from 30 cases, and is live.")


@pytest.mark.logs("status of 4")
def test_a_dropped_file_is_sent_and_a_bad_one_is_refused(page, server):
    server.call("d", PROGRAM, "PUT")
    page.open(server, "upload", domain="d")
    drop = """const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([arguments[0]], "customer.csv"));
        document.querySelector(".drop input")
            .dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}))"""
    page.run(drop, "id,plan\nann,gold\nbob,gold,extra\n")
    page.click("Send")
    page.sees("line 3", "[role=alert]")
    assert server.call("d")["facts"] == 0
    page.run(drop, "id,plan\nann,gold\n")
    page.click("Send")
    page.sees("1 inserted")
    assert server.call("d/relations/customer")["rows"][0]["args"] == ["ann", "gold"]


@pytest.mark.logs("status of 422")
def test_a_mistake_is_marked_in_its_line_and_a_draft_is_kept(page, server):
    server.call("d", PROGRAM, "PUT")
    page.open(server, "program", domain="d")
    bad = PROGRAM + "/* é𝄞 */ signature paid(who::custommer)::extensional.\n"
    page.enter("textarea", bad)
    page.click("Save program")
    page.sees("Not saved: 1 error.")
    assert page.texts(".line:nth-child(3).error mark") == ["custommer"]
    assert "custommer" in page.text(".line .remark")
    after_caret = "const a = document.activeElement; return a.value.slice(a.selectionStart)"
    assert page.run(after_caret).startswith("custommer")
    assert server.call("d")["program"] == PROGRAM

    page.go("Overview")
    page.go("Program")
    assert page.find("textarea").get_property("value") == bad
    good = bad.replace("custommer", "customer")
    page.enter("textarea", good)
    assert page.texts(".line") == good.split("\n")
    page.find("textarea").send_keys(Keys.CONTROL, Keys.ENTER)
    page.sees("Saved at commit 2.")
    page.sees("commit 2", ".heading")
    assert server.call("d")["program"] == good


def test_problems_are_counted_and_shown(page, server):
    server.call("d", PROGRAM, "PUT")
    server.call("d/facts", "customer(ann, gold). leaves(nobody).")
    page.open(server)
    page.go("See 1 problem")
    page.sees("nobody", card("Dangling references"))


def test_the_diagram_pans_zooms_and_leads_to_rows(page, town):
    page.open(town)

    def view_after(*keys):
        page.find(".frame").send_keys(*keys)
        return [float(n) for n in page.find(".klog-graph").get_dom_attribute("viewBox").split()]

    fitted, zoomed, panned = view_after("0"), view_after("+++"), view_after(Keys.RIGHT)
    assert zoomed[2] < fitted[2] and panned[0] > zoomed[0] and panned[1:] == zoomed[1:]
    assert view_after("0") == fitted

    page.vertex("chef_record(chef,record)").click()
    page.sees("good", card("chef_record"))
    page.enter("[name=as_of]", "2015")
    page.go("Filter")
    rows = town.call("d/relations/chef_record?as_of=2015")["rows"]
    assert page.rows("main") == [row["args"] for row in rows]
