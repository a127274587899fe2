"""Real Chromium on a real server. `site` serves the `analysed` workspace; see tests/farms.py."""

import shutil
from dataclasses import dataclass
from threading import Thread

import pytest
from playwright.sync_api import Page, expect, sync_playwright
from waitress.server import create_server

from analytics.workspace import Workspace
from dashboard.app import create_app

PATIENCE = 60_000  # milliseconds; only a failing test waits this long
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
SETTLED = """() => document.body.dataset.drawn === location.href
    && !document.querySelector('body.busy, div.waiting')
    && [...document.querySelectorAll('.long-table')].every(t => t.querySelector('.ag-header-cell'))
    && [...document.querySelectorAll('.dash-graph')].every(g => g.querySelector('.main-svg'))"""

expect.set_options(timeout=PATIENCE)


@dataclass
class Site:
    page: Page
    url: str
    workspace: Workspace

    def open(self, path):
        self.page.goto(self.url + path)
        return self.settle()

    def settle(self):
        """Wait until the page that the URL names is drawn, with its sections and figures."""
        self.page.wait_for_function(SETTLED)
        return self.page

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def pick(self, picker, option):
        menu = self.page.locator(f"[data-picker='{picker}']")
        menu.locator("summary").click()
        menu.get_by_role("link", name=option).click()

    def figure(self, selector):
        """The data and layout of the first plot within `selector`, as the browser has them."""
        plot = self.page.locator(f"{selector} .js-plotly-plot").first
        return plot.evaluate("plot => ({data: plot.data, layout: plot.layout})")

    def pixel(self, selector, x, y):
        """Where on the screen the point (x, y) of a plot is."""
        plot = self.page.locator(f"{selector} .js-plotly-plot").first
        plot.evaluate("plot => plot.scrollIntoView({block: 'center', behavior: 'instant'})")
        return plot.evaluate(
            """(plot, [x, y]) => {
                const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
                return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
            }""",
            [x, y],
        )

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()


@pytest.fixture(scope="session")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(found, None), args=QUIET)


@pytest.fixture
def serve(browser):
    """Serves a workspace. A script error or a request to another host fails the test."""
    problems, opened = [], []

    def start(workspace):
        server = create_server(create_app(workspace).server, host="127.0.0.1", port=0, threads=6)
        Thread(target=server.run, daemon=True).start()
        url = f"http://127.0.0.1:{server.effective_port}"
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.set_default_timeout(PATIENCE)
        own = (url, "data:", "blob:", "file:")
        page.on("request", lambda each: each.url.startswith(own) or problems.append(each.url))
        page.on("pageerror", problems.append)
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        opened.append((page, server))
        return Site(page, url, workspace)

    yield start
    seen = [each for each in problems if "Failed to fetch" not in str(each)]  # cut off by a reload
    for page, server in opened:
        page.close()
        server.trigger.pull_trigger(server.close)
    assert not seen


@pytest.fixture
def site(serve, analysed):
    return serve(analysed)
