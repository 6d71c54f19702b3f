"""One browser for all tests, and a new server for each. Any error in the browser's log fails a
test, unless the test names it."""

import re
import shutil

import pytest
from page import Page
from selenium import webdriver

from server import Server

FLAGS = [
    "--headless",
    "--window-size=1280,900",
    # The sandbox does not start for root, as whom CI runs.
    "--no-sandbox",
    "--disable-dev-shm-usage",
    # These spare the processor: no emulated GPU, no animation, and no new process for each page.
    "--disable-gpu",
    "--force-prefers-reduced-motion",
    "--disable-site-isolation-trials",
    "--disable-features=BackForwardCache,ProactivelySwapBrowsingInstance,RenderDocument",
]


def pytest_configure(config):
    config.addinivalue_line("markers", "logs(pattern): what the browser may log in this test")


@pytest.fixture(scope="session")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert chromium and driver, "install Debian's chromium and chromium-driver"
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def start():
    servers = []

    def start(*command, **options):
        servers.append(Server(*command, **options))
        return servers[-1]

    yield start
    for server in servers:
        if server.process.poll() is None:
            server.stop()


@pytest.fixture
def server(start):
    return start("serve", "--memory", "--workers", "1", "--log-level", "warn")


@pytest.fixture
def town(server):
    server.load_restaurants()
    return server


# It asks for `start`, so that the page is left before its server stops.
@pytest.fixture
def page(browser, start, request):
    page = Page(browser)
    yield page
    errors = page.errors()
    browser.get("about:blank")
    page.errors()
    allowed = [marker.args[0] for marker in request.node.iter_markers("logs")]
    assert [e for e in errors if not any(re.search(pattern, e) for pattern in allowed)] == []
