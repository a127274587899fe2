"""Draws a page without a browser, and collects its figures."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from analytics.errors import NotFoundError
from analytics.store import Workspace
from dashboard.app import create_app
from dashboard.callbacks import Callbacks
from dashboard.figures.theme import Figure
from dashboard.pages import PAGES
from dashboard.view import View


def figures_at(workspace: Workspace, url: str) -> dict[str, Figure]:
    """Collect a page's figures, with those of its late sections, by the title of their card."""
    server = create_app(workspace).server
    on: Callbacks = server.extensions["windwatch"]
    pages = {page.name: page for page in PAGES if page.of_farm}
    with server.test_request_context(url):
        view = on.view(url, "light")
        if view.page not in pages:
            raise NotFoundError(
                f"There is no page {view.page!r}. Choose one of: {', '.join(pages)}."
            )
        drawn = pages[view.page].draw(view)
        found, seen, title = {}, Counter[str](), ""
        for part in _with_sections(drawn, on, view, list(_parts(drawn))):
            if isinstance(part, html.H1 | html.H2):
                title = _text(part).strip()
            elif isinstance(part, dcc.Graph) and (figure := getattr(part, "figure", None)):
                seen[title] += 1
                name = title if seen[title] == 1 else f"{title} ({seen[title]})"
                found[name] = figure
    return found


def _with_sections(tree: Any, on: Callbacks, view: View, page: list[Any]) -> Iterator[Any]:
    for part in _parts(tree):
        yield part
        if isinstance(name := getattr(part, "id", None), str) and name in on.sections:
            render, fields = on.sections[name]
            values = (
                getattr(each, field.component_property, None)
                for field in fields
                for each in page
                if getattr(each, "id", None) == field.component_id
            )
            yield from _with_sections(render(view, *values), on, view, page)


def _parts(tree: Any) -> Iterator[Any]:
    """Components and texts, in the order in which they are shown."""
    if isinstance(tree, list | tuple):
        for each in tree:
            yield from _parts(each)
    elif tree is not None:
        yield tree
        if isinstance(tree, Component):
            yield from _parts(getattr(tree, "children", None))


def _text(tree: Any) -> str:
    return "".join(part for part in _parts(tree) if isinstance(part, str))
