"""Real Chromium on a real server. `site` serves the `analysed` workspace; see tests/farms.py."""

import shutil
from contextlib import ExitStack, closing
from dataclasses import dataclass
from threading import Thread

import pytest
from playwright.sync_api import Page, expect, sync_playwright
from waitress.server import create_server

from analytics.store import Workspace
from dashboard.app import create_app

PATIENCE = 60_000  # milliseconds; only a failing test waits this long
SCREEN = {"width": 1280, "height": 900}
# The headless shell is Chromium without its windows and menus, and opens a page for much less.
CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
SWITCHES = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",
]
# A new plot is pending until it has fitted itself to its box. That would cut off a drag.
SETTLED = """() => document.body.dataset.drawn === location.href
    && !document.querySelector('body.busy, div.waiting, .dash-graph--pending')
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

    def go(self, path):
        """Follow a link within the open page. That costs far less than loading it anew."""
        self.settle().evaluate("path => windwatch.go(path)", path)
        return self.settle()

    def settle(self):
        """Wait until the page that the URL names is drawn, with its sections and figures."""
        self.page.wait_for_function(SETTLED, polling=30)  # cheaper than at every frame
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


class Server:
    """Serves `app` on a free port of this machine. The app may be changed while it runs."""

    def __init__(self):
        self.app = None
        self._waitress = create_server(self._answer, host="127.0.0.1", port=0, threads=6)
        self.url = f"http://127.0.0.1:{self._waitress.effective_port}"
        Thread(target=self._waitress.run, daemon=True).start()

    def _answer(self, environ, start_response):
        return self.app(environ, start_response)

    def close(self):
        self._waitress.trigger.pull_trigger(self._waitress.close)


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """A browser profile on disk. Only there does Chromium keep the scripts that it has compiled."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=next(filter(None, map(shutil.which, CHROMIUMS)), None),
            args=SWITCHES,
            viewport=SCREEN,
        )


@pytest.fixture(scope="session")
def browser(profile):
    return profile.browser


@pytest.fixture(scope="session")
def shared_server():
    """One address for all tests, since the profile keeps scripts by their address."""
    with closing(Server()) as server:
        yield server


def forget_visit(profile, url):
    """Leave nothing of a test in the profile but its cache."""
    profile.set_offline(False)
    profile.clear_cookies()
    profile.unroute_all()
    blank, *opened = profile.pages
    for page in opened:
        page.close()
    devtools = profile.new_cdp_session(blank)
    devtools.send("Storage.clearDataForOrigin", {"origin": url, "storageTypes": "local_storage"})
    devtools.detach()


@pytest.fixture
def serve(profile, shared_server):
    """Serves a workspace, each time to another user.

    A script error or a request to another host fails the test.
    """
    problems, sites, cleanup = [], [], ExitStack()

    def start(workspace):
        if sites:
            server = cleanup.enter_context(closing(Server()))
            context = cleanup.enter_context(profile.browser.new_context(viewport=SCREEN))
        else:
            server, context = shared_server, profile
            cleanup.callback(forget_visit, profile, server.url)
        server.app = create_app(workspace).server
        page = context.new_page()
        page.set_default_timeout(PATIENCE)
        own = (server.url, "data:", "blob:", "file:")
        page.on("request", lambda each: each.url.startswith(own) or problems.append(each.url))
        page.on("pageerror", problems.append)
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        sites.append(Site(page, server.url, workspace))
        return sites[-1]

    with cleanup:
        yield start
        # A reload cuts off the requests that are under way.
        assert not [each for each in problems if "Failed to fetch" not in str(each)]


@pytest.fixture
def site(serve, analysed):
    return serve(analysed)
