"""Headings, cards, tiles, notices, tabs and tables."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from dash import html

from analytics.farm import Farm

Tone = Literal["plain", "accent", "good", "warning", "danger"]

_NOTICE_ICONS = {
    "warning": "exclamation-triangle",
    "danger": "exclamation-octagon",
    "good": "check-circle",
}


def attributes(**values: object) -> dict[str, Any]:
    """Spell HTML attributes with hyphens, and leave out empty ones: Dash takes no None as an id."""
    return {name.replace("_", "-"): value for name, value in values.items() if value}


def icon(name: str) -> html.I:
    return html.I(className=f"bi bi-{name}", **attributes(aria_hidden="true"))


def option(content: Any, href: str, current: bool, title: str = "") -> html.A:
    """One of several links, of which one is the current choice."""
    return html.A(content, href=href, **attributes(aria_current=current and "true", title=title))


def badge(text: str, tone: Tone = "plain") -> html.Span:
    return html.Span(text, className=f"tag tag-{tone}")


def simulated(farm: Farm | None) -> html.Span | None:
    return badge("simulated") if farm and farm.simulated else None


def muted(*content: Any) -> html.Span:
    return html.Span(list(content), className="muted")


def heading(title: str, farm: Farm | None, lead: Any = None, *tools: Any) -> html.Div:
    words = html.Div([html.H1([title, " ", simulated(farm)]), html.P(lead) if lead else None])
    return html.Div([words, html.Div(list(tools), className="tools")], className="heading")


def card(title: Any, *content: Any, hint: Any = None, tools: Any = None) -> html.Section:
    words = html.Div([html.H2(title), html.P(hint) if hint else None])
    head = html.Div([words, html.Div(tools, className="tools")], className="panel-head")
    return html.Section([head, *content], className="panel")


def columns(*content: Any, shape: str = "even") -> html.Div:
    """Set parts side by side if there is room. `shape` is "even", "wide-left" or "wide-right"."""
    return html.Div([each for each in content if each is not None], className=f"columns {shape}")


def stack(*content: Any) -> html.Div:
    return html.Div(list(content), className="stack")


def section(name: str, height: int = 240) -> html.Div:
    """A place that `Callbacks.section(name)` fills once the rest of the page has drawn."""
    waiting = html.Div("Working…", className="waiting", style={"height": height})
    return html.Div(waiting, id=name, className="stack")


def tile(label: str, value: Any, detail: Any = None, name: str | None = None) -> html.Div:
    """Show a key figure. The browser can change it through the ids `name` and `name-detail`."""
    return html.Div(
        [
            html.Div(label, className="tile-label"),
            html.Div(value, className="tile-value", **attributes(id=name)),
            html.Div(detail, className="tile-detail", **attributes(id=name and f"{name}-detail")),
        ],
        className="tile",
    )


def tiles(*content: html.Div) -> html.Div:
    return html.Div(list(content), className="tiles")


def notice(content: Any, tone: Tone = "plain") -> html.Div:
    return html.Div(
        [icon(_NOTICE_ICONS.get(tone, "info-circle")), html.Div(content)],
        className=f"notice notice-{tone}",
        role="alert" if tone == "danger" else None,
    )


def empty(title: str, advice: Any, *actions: Any) -> html.Div:
    """Say that there is nothing to show, and what to do next."""
    content = [
        icon("wind"),
        html.H1(title),
        html.P(advice),
        html.Div(list(actions), className="tools"),
    ]
    return html.Div(content, className="panel empty")


def tabs(options: Iterable[tuple[Any, str, bool]]) -> html.Div:
    """Links of (label, href, whether it is the current one)."""
    return html.Div([option(*each) for each in options], className="chips")


def download(label: str, href: str, **more: Any) -> html.A:
    content: list[Any] = [icon("download"), " ", label]
    return html.A(content, href=href, download="", className="btn btn-sm btn-quiet", **more)


def table(
    head: Sequence[Any],
    rows: Iterable[Sequence[Any]],
    numeric: Iterable[int] = (),
    current: int | None = None,
) -> html.Div:
    """Make a table, with `numeric` columns set to the right and row `current` highlighted."""
    right = set(numeric)

    def cells(kind: type[html.Td | html.Th], row: Sequence[Any]) -> list[Any]:
        return [
            kind(cell, **attributes(className=n in right and "number"))
            for n, cell in enumerate(row)
        ]

    body = [
        html.Tr(cells(html.Td, row), **attributes(className=n == current and "current"))
        for n, row in enumerate(rows)
    ]
    content = html.Table([html.Thead(html.Tr(cells(html.Th, head))), html.Tbody(body)])
    grid = html.Div(content, className="grid", tabIndex=0)
    return html.Div([grid, save_table()], className="sheet")


def wordy_table(head: Sequence[Any], rows: Iterable[Sequence[Any]]) -> html.Div:
    """A table whose cells explain themselves. On a phone each row is a block, without the head."""
    return html.Div(table(head, rows), className="lines")


def labelled_table(
    head: Sequence[str], rows: Iterable[Sequence[Any]], numeric: Iterable[int] = ()
) -> html.Div:
    """A table whose rows are blocks on a phone, with a title beside each cell but the first."""

    def labelled(row: Sequence[Any]) -> list[Any]:
        cells = [row[0]]
        for title, cell in zip(head[1:], row[1:], strict=True):
            cells.append(html.Div(cell, **attributes(data_title=title)) if cell else cell)
        return cells

    return html.Div(table(head, map(labelled, rows), numeric), className="labelled")


def save_table() -> html.Button:
    words = "Save this table as CSV"
    return html.Button(
        icon("download"), className="save-table", title=words, **attributes(aria_label=words)
    )
