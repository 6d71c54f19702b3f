"""The console as its reader meets it: by the words on the page."""

import time
from urllib.parse import urlencode

from selenium.common import exceptions
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

PATIENCE_SECONDS = 30
# What happens to a step that comes while the page is being drawn.
TOO_EARLY = (
    exceptions.NoSuchElementException,
    exceptions.StaleElementReferenceException,
    exceptions.ElementNotInteractableException,
    exceptions.ElementClickInterceptedException,
)


def card(title):
    return f'section[aria-label="{title}"]'


class Page:
    def __init__(self, browser):
        self.browser = browser
        self.run = browser.execute_script

    def until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            try:
                if result := condition():
                    return result
            except TOO_EARLY:
                pass
            time.sleep(0.02)
        raise AssertionError(f"waited in vain for {what}. The page says:\n{self.text('body')}")

    def settle(self):
        """Waits until the view of the present address is drawn, with all its parts."""
        script = """const done = arguments[0];
            setTimeout(() => done(!!document.querySelector("main > div")
                && !document.querySelector("[aria-busy], .loading")))"""
        self.until(lambda: self.browser.execute_async_script(script), "the view")

    def open(self, server, view="", wait=True, **query):
        self.browser.get(f"{server.url}/#/{view}?{urlencode(query, doseq=True)}")
        if wait:
            self.settle()

    def find(self, selector):
        return self.until(lambda: self.browser.find_element(By.CSS_SELECTOR, selector), selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.run(script, selector)

    def text(self, selector="main"):
        return " ".join(self.texts(selector))

    def sees(self, words, selector="main"):
        self.until(lambda: words in self.text(selector), f"{words!r} in {selector}")

    def rows(self, selector):
        script = """return [...document.querySelectorAll(arguments[0] + " tbody tr")]
            .map((row) => [...row.cells].map((cell) => cell.textContent.trim()))"""
        return self.run(script, selector)

    def click(self, words, within="body"):
        """Clicks the link or button that has just these words."""
        script = """return [...document.querySelectorAll(`${arguments[0]} :is(a, button, summary)`)]
            .find((element) => element.textContent === arguments[1])"""

        def clicked():
            element = self.run(script, within, words)
            return element and (element.click() or True)

        self.until(clicked, f"a link or button {words!r} in {within}")

    def go(self, words, within="body"):
        self.click(words, within)
        self.settle()

    def enter(self, selector, text):
        """Replaces a field's text, as a paste would."""
        script = """const [field, text] = arguments;
            field.value = text;
            field.dispatchEvent(new Event("input", {bubbles: true}))"""
        self.run(script, self.find(selector), text)

    def drop(self, *paths):
        """Drags files or folders from the desktop onto the page."""
        data = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
        for step in ["dragEnter", "dragOver", "drop"]:
            event = {"type": step, "x": 5, "y": 200, "data": data}
            self.browser.execute_cdp_cmd("Input.dispatchDragEvent", event)

    def choose(self, selector, label):
        self.until(lambda: Select(self.find(selector)).select_by_visible_text(label) or 1, label)

    def vertex(self, fact):
        script = """return [...document.querySelectorAll("g.vertex")]
            .find((vertex) => vertex.firstChild.textContent === arguments[0])"""
        return self.until(lambda: self.run(script, fact), f"the vertex {fact}")

    def errors(self):
        """What the browser has logged since the last call, from warnings up."""
        return [entry["message"] for entry in self.browser.get_log("browser")]
