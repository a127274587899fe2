"""Long tables, sorted and searched in the browser (dash-ag-grid) or through the URL."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html

from dashboard.components.blocks import attributes, icon, save_table
from dashboard.libraries import GRID_SCRIPT
from dashboard.view import View

_FIRST_PAGE = dict.fromkeys(("page_number", "from"))


@dataclass(frozen=True)
class Cell:
    """`value` is sorted and saved as CSV. `text` is shown in its place, as a link with `href`."""

    value: str | float | None
    text: str | None = None
    href: str | None = None  # a path of this dashboard


def long_table(
    name: str,
    head: Sequence[str],
    rows: Iterable[Sequence[Cell | str | float | None]],
    numeric: Iterable[int] = (),
    widths: Mapping[int, int] | None = None,
) -> html.Div:
    """Make a table that assets/long_table.js sorts and filters in the browser.

    `numeric` columns sort and filter as numbers. `widths` are minimum widths in pixels.
    A column with an empty title is for links: it is not sorted, filtered or saved.
    """
    numbers = set(numeric)
    columns = [
        {"title": title, "numeric": n in numbers, "width": (widths or {}).get(n, 130)}
        for n, title in enumerate(head)
    ]
    cells = [[_packed(cell) for cell in row] for row in rows]
    content = {"name": name, "script": GRID_SCRIPT, "columns": columns, "rows": cells}
    return html.Div(
        [
            dcc.Store({"long-table": name, "part": "content"}, data=content),
            html.Div(
                html.Div("Working…", className="waiting"), {"long-table": name, "part": "grid"}
            ),
            save_table(),
        ],
        className="sheet long-table",
        **attributes(data_name=name),
    )


def _packed(cell: Cell | str | float | None) -> list[Any]:
    return [cell.value, cell.text, cell.href] if isinstance(cell, Cell) else [cell]


def search_form(view: View, name: str, label: str, hint: str = "", *more: Any) -> html.Form:
    """A search box, also for viewers. assets/tables.js puts it and `more` controls in the URL."""
    value = view.query.get(name, "")
    box = dbc.Input(name=name, value=value, type="search", size="sm", placeholder=hint or label)
    field = html.Label([html.Span(label, className="visually-hidden"), box])
    return html.Form([field, *more], className="search", role="search")


def sort_link(view: View, name: str, title: str, default: str = "") -> html.A:
    """A column's title, as a link that sorts by it. A second click reverses the order."""
    order = view.query.get("sort", default)
    mark = {name: "caret-down-fill", f"-{name}": "caret-up-fill"}.get(order)
    href = view.url(sort=f"-{name}" if order == name else name, **_FIRST_PAGE)
    return html.A([title, " ", icon(mark) if mark else None], href=href, className="sort")
