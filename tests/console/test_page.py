"""What holds for every view: themes, narrow windows, and a server that comes and goes."""

import pytest
from page import card
from selenium.webdriver import ActionChains, Keys

VIEWS = ["ask", "domains", "domain", "program", "relations", "upload", "problems"]
VIEWS += ["task", "new-task", "cases", "case", "monitor", "live"]


def test_the_theme_follows_the_system_until_it_is_chosen(page, server):
    def is_dark(system):
        features = [{"name": "prefers-color-scheme", "value": system}]
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
        colour = page.run("return getComputedStyle(document.body).backgroundColor")
        return int(colour.removeprefix("rgb(").split(",")[0]) < 128

    page.open(server)
    assert is_dark(system="dark") and not is_dark(system="light")
    page.choose("#theme", "Dark")
    page.browser.refresh()
    assert is_dark(system="light")


def test_no_view_overflows_a_narrow_window(page, town):
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        for view in VIEWS:
            page.open(town, view, domain="d", interpretation="town", id="wild_goose")
            assert page.texts("h1"), view
            assert page.run("return document.documentElement.scrollWidth") <= 360, view
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_the_keyboard_reaches_a_view_and_trains(page, town):
    def press(words):
        for _ in range(30):
            ActionChains(page.browser, duration=0).send_keys(Keys.TAB).perform()
            focused = page.browser.switch_to.active_element
            if focused.text == words:
                assert focused.value_of_css_property("outline-style") == "solid"
                return focused.send_keys(Keys.ENTER)
        raise AssertionError(f"Tab does not reach {words}")

    page.open(town)
    press("Task")
    page.settle()
    assert page.browser.switch_to.active_element.tag_name == "main"
    press("Train")
    page.sees("Version 2 learned")


@pytest.mark.logs("net::ERR_|status of 503")
def test_live_resumes_after_a_restart(page, start, tmp_path):
    command = ["serve", "--data-dir", tmp_path, "--workers", "1"]
    server = start(*command)
    server.load_restaurants()
    page.open(server, "live", domain="d")
    server.stop()
    page.sees("Reconnecting")

    # A commit that the page misses, since it is made at another address.
    elsewhere = start(*command)
    elsewhere.call("d/facts", "interpretation(town(2030), restaurant(missed, grill, 20)).")
    elsewhere.stop()
    server = start(*command, listen=server.address)
    page.sees("missed", card("Predictions"))
    page.sees("Listening")
    server.call("d/facts", "interpretation(town(2030), restaurant(seen, grill, 20)).")
    page.sees("seen", "tr.fresh")

    # Another server at the same address, whose commits count from the start again.
    server.stop()
    other = start("serve", "--data-dir", tmp_path / "other")
    other.load_restaurants()
    other.stop()
    server = start("serve", "--data-dir", tmp_path / "other", listen=server.address)
    page.until(lambda: "missed" not in page.text(), "the old server's cases to go")

    server.stop()
    page.click("Task", "#views")
    page.sees("The server does not answer.", "[role=alert]")


def test_a_recovering_server_is_waited_for(page, town):
    page.open(town)
    page.run("""const real = fetch;
        const error = {code: "recovering", message: "3 of 4 domains"};
        window.fetch = async () => Response.json({error}, {status: 503});
        window.recover = () => window.fetch = real""")
    page.click("Task", "#views")
    page.sees("The server is not ready.3 of 4 domains", "[role=alert]")
    page.run("recover()")
    page.find(card("Train"))
