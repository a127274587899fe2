"""The table of sensors by turbines: a heatmap, or plain HTML for a large farm."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import numpy as np
import pandas as pd
from dash import html

from analytics.alarms import TripSeries
from analytics.alerts import WatchEntry, headroom_table, peers_table
from analytics.farm import Signal
from dashboard.components.blocks import card, muted, tabs
from dashboard.components.graphs import linked_graph
from dashboard.components.static import Element, Static, element
from dashboard.figures.theme import Figure, Theme, figure, text, values
from dashboard.view import View
from dashboard.words import degrees, number

DARKEST = 20.0  # °C above the peers, and °C of headroom at which the colour begins
MOST_ACROSS = 16  # turbines; with more, each is a row
_HINTS = {
    "peers": "°C above the peers at equal load, over 60 days. A dash: too little load, or no peer.",
    "headroom": "°C from the temperature at rated load, over 30 days, up to the lowest limit. "
    "In brackets: that temperature, where no limit is entered. A dash: no rated load.",
}
ROW, COLUMN, LABELS = 24, 54, 180  # pixels


@dataclass(frozen=True)
class Cell:
    shade: float  # 0 to 1; NaN where there is no figure
    words: str
    hover: str
    link: str


def draw(view: View, entries: list[WatchEntry], trips: list[TripSeries]) -> Any:
    farm, results = view.farm, view.results
    sensors, turbines = farm.monitored, farm.turbine_names
    by = _measure(view)
    if by == "peers":
        hot = figures = peers_table(results, view.today)
    else:
        hot, figures = headroom_table(results, view.today)
    marks = _marks(entries, trips)
    shown, at_rated_load = figures.to_dict(), hot.to_dict()
    links = {name: view.url(turbine=name, signal=None) for name in turbines}
    queries = {each.name: urlencode({"signal": each.name}) for each in sensors}

    def cell(sensor: Signal, turbine: str) -> Cell:
        value = shown[turbine][sensor.name]
        own = marks.get((sensor.name, turbine), {})
        if by == "peers":
            shade, words = value / DARKEST, number(value, 0, sign=bool(value > 0.5))
            hover = f"Above the peers: {degrees(value, sign=True)}"
        else:
            reached = at_rated_load[turbine][sensor.name]
            shade, words = 1 - value / DARKEST, number(value, 0)
            if pd.isna(value) and pd.notna(reached):
                words = f"({number(reached, 0)})"
            hover = f"At rated load: {degrees(reached)}\nHeadroom: {degrees(value)}"
        lines = "\n".join([f"{turbine}, {sensor.title}", hover, *own.values()])
        link = f"{links[turbine]}&{queries[sensor.name]}"
        return Cell(shade, f"{words} {''.join(own)}".strip(), lines, link)

    cells = [[cell(sensor, turbine) for turbine in turbines] for sensor in sensors]
    titles = [sensor.title for sensor in sensors]
    if len(turbines) <= MOST_ACROSS:
        drawn = _heatmap(view, cells, titles, turbines)
    else:
        drawn = _long_table(cells, titles, turbines)
    choices = {"peers": "Difference from the peers", "headroom": "Headroom"}
    return card(
        "Sensors by turbines",
        tabs(
            (title, view.url(by=name, signal=None), name == by) for name, title in choices.items()
        ),
        muted("▲\u00a0trips · ●\u00a0on the watch list · ○\u00a0accepted"),
        drawn,
        hint=f"{_HINTS[by]} Choose a cell to see its evidence.",
    )


def _measure(view: View) -> str:
    """Choose what the cells show. The default is headroom where half the sensors have a limit."""
    if (asked := view.query.get("by", "")) in _HINTS:
        return asked
    farm = view.farm
    sensors, turbines = farm.monitored, farm.turbine_names
    limited = sum(farm.limits(turbines[0], sensor).lowest is not None for sensor in sensors)
    return "headroom" if limited >= len(sensors) / 2 or len(turbines) == 1 else "peers"


def _marks(
    entries: list[WatchEntry], trips: list[TripSeries]
) -> dict[tuple[str, str], dict[str, str]]:
    """Give each cell's marks and what they mean, by signal and turbine."""
    marks: dict[tuple[str, str], dict[str, str]] = {}
    for each in trips:
        words = f"{each.count} trips at {degrees(each.temperature, 0)}"
        marks.setdefault((each.signal, each.turbine), {})["▲"] = words
    for entry in entries:
        mark, words = ("○", "Accepted") if entry.accepted else ("●", "On the watch list")
        marks.setdefault((entry.signal, entry.turbine), {})[mark] = words
    return marks


def _heatmap(view: View, cells: list[list[Cell]], sensors: list[str], turbines: list[str]) -> Any:
    figure = _heatmap_figure(view.theme, cells, sensors, turbines)
    wide = html.Div(
        linked_graph(figure, "sensors"),
        className="to-top",
        style={"minWidth": figure["layout"]["meta"]["width"]},
    )
    return html.Div(wide, id="sensor-table", style={"overflowX": "auto", "overflowY": "hidden"})


def _long_table(cells: list[list[Cell]], sensors: list[str], turbines: list[str]) -> Any:
    """Draw the cells as plain HTML, since plotly takes seconds to write thousands of figures."""

    def shaded(cell: Cell) -> Element:
        share = min(max(0, cell.shade), 1)
        tone = "strong" if share > 0.6 else ""
        if pd.isna(cell.shade):
            tone = "absent"
        look = {"className": f"to-top {tone}", "style": {"--share": f"{share:.0%}"}}
        link = element("a", cell.words, href=cell.link, title=cell.hover, tabIndex=-1, **look)
        return element("td", link)

    head = element("tr", element("td"), *(element("th", each, scope="col") for each in sensors))
    rows = (
        element("tr", element("th", turbine, scope="row"), *map(shaded, own))
        for turbine, *own in zip(turbines, *cells, strict=True)
    )
    table = element("table", element("thead", head), element("tbody", *rows))
    return html.Div(Static(table), id="sensor-table", className="shaded", tabIndex=0)


def evidence_link(view: View, turbine: str, signal: str) -> html.A:
    href = view.url(turbine=turbine, signal=signal)
    return html.A(view.farm.signal(signal).title, href=href, className="to-top")


def _heatmap_figure(
    theme: Theme, cells: list[list[Cell]], sensors: list[str], turbines: list[str]
) -> Figure:
    """Plot sensors by turbines. Each cell shows its figure, so colour is not the only cue."""
    x, y = list(range(len(turbines))), list(range(len(sensors)))
    shades = np.array([[cell.shade for cell in row] for row in cells])
    heatmap = {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": values(np.nan_to_num(shades.clip(0, 1), nan=-1)),
        "zmin": -1,
        "zmax": 1,
        # The lower half of the scale is for cells with no figure, which are given -1.
        "colorscale": [
            [0, theme.absent],
            [0.49, theme.absent],
            *([0.5 + n / 8, color] for n, color in enumerate(theme.heat)),
        ],
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
        "text": [[cell.words for cell in row] for row in cells],
        "texttemplate": "%{text}",
        "textfont": {"size": 11},
        "hovertext": [[text(cell.hover).replace("\n", "<br>") for cell in row] for row in cells],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }

    def axis(places: list[int], names: list[str]) -> dict[str, object]:
        ticks = {"tickvals": places, "ticktext": [text(name) for name in names]}
        plain = {"showgrid": False, "zeroline": False, "fixedrange": True, "ticks": ""}
        return ticks | plain | {"tickfont": {"color": theme.ink, "size": 11}}

    return figure(
        theme,
        [heatmap],
        ROW * len(sensors) + 44,
        xaxis=axis(x, turbines) | {"side": "top"},
        yaxis=axis(y, sensors) | {"range": [len(sensors) - 0.5, -0.5], "ticklabelstandoff": 6},
        plot_bgcolor=theme.grid,
        meta={
            "cells": [[cell.link for cell in row] for row in cells],
            "width": LABELS + COLUMN * len(turbines),
        },
    )
