"""Figures on a page."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from dash import ALL, Input, State, dcc

from dashboard.components.blocks import attributes
from dashboard.figures.theme import Figure

if TYPE_CHECKING:
    from dashboard.callbacks import Callbacks

CONFIG: Any = {"displayModeBar": False, "showTips": False, "doubleClick": "reset"}


def graph(figure: Figure, name: str | dict[str, str] | None = None, **config: Any) -> dcc.Graph:
    return dcc.Graph(
        figure=figure,
        config=CONFIG | config,
        responsive=True,
        style={"height": figure["layout"]["height"]},
        **attributes(id=name),
    )


def linked_graph(figure: Figure, name: str) -> dcc.Graph:
    """A heatmap whose cells lead one level deeper, to the links in its `layout.meta`."""
    return graph(figure, {"linked": name})


def register(on: Callbacks) -> None:
    on.client(
        "follow",
        Input({"linked": ALL}, "clickData"),
        State({"linked": ALL}, "figure"),
        prevent_initial_call=True,
    )
