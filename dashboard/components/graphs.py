"""Figures on a page."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from dash import ALL, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate

from analytics.farm import Period, as_date
from dashboard.components.blocks import attributes
from dashboard.figures.theme import Figure

if TYPE_CHECKING:
    from dashboard.callbacks import Callbacks
    from dashboard.view import View

CONFIG: Any = {"displayModeBar": False, "showTips": False, "doubleClick": "reset"}


def graph(figure: Figure, name: str | dict[str, str] | None = None, **config: Any) -> dcc.Graph:
    return dcc.Graph(
        figure=figure,
        config=CONFIG | config,
        responsive=True,
        style={"height": figure["layout"]["height"]},
        **attributes(id=name),
    )


def wide_graph(figure: Figure) -> html.Div:
    """A figure with many labels along its x axis. On a phone it scrolls sideways."""
    return html.Div(graph(figure), className="wide-graph", tabIndex=0)


def linked_graph(figure: Figure, name: str) -> dcc.Graph:
    """A heatmap whose cells lead one level deeper, to the links in its `layout.meta`."""
    return graph(figure, {"linked": name})


def zoomable_graph(figure: Figure, name: str) -> dcc.Graph:
    """A plot over time that is drawn again for the days in view; see `on_zoom`."""
    # Plotly's own reset would go back to the range of the slice that was drawn last.
    return graph(figure, name, doubleClick="autosize")


def on_zoom(on: Callbacks, name: str, draw: Callable[[View, Period], Figure]) -> None:
    """Redraw a graph for the days that a drag covers; after a double-click, for the period."""

    @on.read(Output(name, "figure"), Input(name, "relayoutData"), prevent_initial_call=True)
    def refine(view: View, change: dict[str, Any] | None) -> Figure:
        change = change or {}
        if change.get("xaxis.autorange"):
            return draw(view, view.until_today)
        ends = [change.get("xaxis.range[0]"), change.get("xaxis.range[1]")]
        if not all(ends):
            raise PreventUpdate
        # A day either side, so that the lines reach the plot's edges.
        days = Period(*(as_date(str(end)[:10]) for end in ends)).widened(1, 1)
        known = Period(view.farm.span.first, view.today)
        figure = draw(view, days.overlap(known) or view.until_today)
        figure["layout"]["xaxis"]["range"] = ends
        return figure


def register(on: Callbacks) -> None:
    on.client(
        "follow",
        Input({"linked": ALL}, "clickData"),
        State({"linked": ALL}, "figure"),
        prevent_initial_call=True,
    )
