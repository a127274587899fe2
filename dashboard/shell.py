"""The frame around every page: navigation, pickers, and drawing whatever the URL names."""

from contextlib import suppress
from typing import Any

from dash import ALL, MATCH, Input, Output, State, dcc, html

from analytics.alarms import NotAnalysedError
from analytics.errors import NotFoundError, WindwatchError
from analytics.store import User, UserRole
from dashboard.callbacks import Callbacks, explain
from dashboard.components.blocks import attributes, badge, empty, icon, option
from dashboard.components.pickers import pickers
from dashboard.components.static import condensed
from dashboard.figures.theme import DARK, LIGHT
from dashboard.pages import PAGES, Page
from dashboard.pages.models.fitting import not_analysed
from dashboard.tray import tray
from dashboard.view import View, page_url

_CANNOT_SHOW = "This page cannot be shown"


def layout() -> html.Div:
    brand = html.A(
        [html.Img(src="/assets/icon.svg", alt=""), "Windwatch"], href="/", className="brand"
    )
    theme = html.Button(
        icon("circle-half"),
        id="theme-switch",
        title="Light or dark",
        **attributes(aria_label="Light or dark"),
    )
    stale = html.Div(
        [
            "There are newer results. ",
            html.Button("Show them", id="redraw", className="btn btn-link"),
        ],
        id="stale",
        hidden=True,
    )
    offline = html.Div("No connection: this page may be out of date.", id="offline", role="alert")
    return html.Div(
        [
            dcc.Location("url", refresh=False),
            *(dcc.Store(name) for name in ("theme", "view", "revision", "refresh", "done")),
            dcc.Store("drafts"),
            dcc.Download("download"),
            dcc.Store("palettes", data={"light": LIGHT.colors, "dark": DARK.colors}),
            html.A("Skip to the page", href="#page", className="skip visually-hidden-focusable"),
            html.Aside([brand, html.Nav(id="navigation")], className="side"),
            html.Div(
                [
                    html.Header(
                        [html.Div(id="pickers"), stale, offline, html.Div(id="account"), theme],
                        className="top",
                    ),
                    html.Main(id="page", tabIndex=-1),
                    tray(),
                ],
                className="body",
            ),
        ],
        className="app",
    )


def register(on: Callbacks) -> None:
    @on.register(
        "read",
        Output("page", "children"),
        Output("navigation", "children"),
        Output("pickers", "children"),
        Output("account", "children"),
        Output("view", "data"),
        Input("url", "href"),
        Input("refresh", "data"),
        State("theme", "data"),
    )
    def draw(href: str, _refresh: object, theme: str) -> tuple[Any, ...]:
        view = on.view(href, theme)
        page = _find(view)
        try:
            with on.workspace.database.kept_open():
                revision = view.revision  # read first: a change while drawing then draws again
                body = _body(view, page)
                chosen = pickers(view, page.pickers_of(view) if page else ())
        except WindwatchError as error:  # the database cannot be read
            revision, body, chosen = None, empty(_CANNOT_SHOW, explain(error)), []
        shown = {
            "href": href,
            "farm": view.farm_name,
            "may_write": on.may_write(),
            "revision": revision,
            "title": " · ".join(
                filter(None, [page.title if page else "", view.farm_name, "Windwatch"])
            ),
        }
        return *map(condensed, (body, _navigation(view), chosen)), _account(on.user()), shown

    on.client(
        "theme",
        Output("theme", "data"),
        Output("refresh", "data"),  # so that the first drawing waits for the theme
        Input("theme-switch", "n_clicks"),
        State("palettes", "data"),
    )
    on.client("drawn", Input("view", "data"))
    on.client("done", Input("done", "data"), prevent_initial_call=True)
    # Dash calls this for a newly drawn form only if it has an output outside the page.
    on.client("keepDrafts", Output("drafts", "data"), Input({"form": ALL, "field": ALL}, "value"))
    on.client(
        "longTable",
        Output({"long-table": MATCH, "part": "grid"}, "children"),
        Input({"long-table": MATCH, "part": "content"}, "data"),
    )
    on.client("showNewer", Input("redraw", "n_clicks"), prevent_initial_call=True)
    on.client(
        "revised", Input("revision", "data"), State("view", "data"), prevent_initial_call=True
    )


def _account(user: User | None) -> html.Form | None:
    if user is None:
        return None
    out = html.Button("Sign out", className="btn btn-sm btn-quiet")
    role = badge("read only") if user.role is UserRole.VIEWER else None
    return html.Form([user.name, role, out], action="/logout", method="post", className="tools")


def _find(view: View) -> Page | None:
    wanted = view.page, view.farm_name is not None
    return next((page for page in PAGES if (page.name, page.of_farm) == wanted), None)


def _body(view: View, page: Page | None) -> Any:
    home = html.A("Go to the fleet", href="/", className="btn btn-primary")
    if page is None:
        return empty("There is no such page", "Check the address.", home)
    try:
        with suppress(NotAnalysedError):
            return page.draw(view)
        return not_analysed(view)
    except Exception as error:
        title = "Not found" if isinstance(error, NotFoundError) else _CANNOT_SHOW
        if view.farm_name and view.query and view.workspace.find(view.farm_name):
            again = page_url(view.page, view.farm_name)
            home = html.A("Show the default view", href=again, className="btn btn-primary")
        return empty(title, explain(error), home)


def _navigation(view: View) -> list[Any]:
    def link(page: Page, href: str) -> html.A:
        content = [icon(page.icon), html.Span(page.title)]
        return option(content, href, page is _find(view), page.title)

    links: list[Any] = [link(page, page_url(page.name)) for page in PAGES if not page.of_farm]
    try:
        links.append(html.Div(view.store.name, className="nav-farm"))
    except WindwatchError:
        return links
    return links + [link(page, view.link(page.name)) for page in PAGES if page.of_farm]
