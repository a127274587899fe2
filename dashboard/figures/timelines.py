"""Indicators and temperatures over time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analytics.farm import Event, EventKind, Farm, Limits, Period, Signal
from dashboard.figures.heatmaps import event_hover
from dashboard.figures.theme import (
    TIME_FORMAT,
    Figure,
    Theme,
    Trace,
    clock_times,
    faded,
    figure,
    line,
    text,
    titled,
)

GAP = 26  # pixels between panels
BUCKETS = 900


@dataclass(frozen=True)
class Panel:
    """One of several plots on the same time axis."""

    title: str
    unit: str
    traces: list[Trace]
    height: int
    yaxis: dict[str, Any] = field(default_factory=dict)


def shaded(
    theme: Theme, x: list[str], score: pd.Series, threshold: float, name: str
) -> list[Trace]:
    """The threshold, the area above it, and the score; `assets/preview.js` relies on the order."""
    level = line(
        [x[0], x[-1]], [threshold] * 2, "Threshold", theme.ink, 1, "dash", hoverinfo="skip"
    )
    excess = line(
        x, np.fmax(score, threshold), "Above", theme.accent, 0, hoverinfo="skip", showlegend=False
    )
    area = {"fill": "tonexty", "fillcolor": faded(theme.accent, 0.35)}
    return [level, excess | area, line(x, score, name, theme.accent)]


def temperatures(
    theme: Theme,
    measured: pd.Series,
    signal: Signal,
    timezone: str,
    limits: Limits,
    trips: pd.Series | None,
) -> Figure:
    """Plot a sensor's readings against the turbine's `limits`, with `trips` marked."""
    traces = []
    if (shown := thin(measured)).notna().any():
        times = clock_times(shown.index, timezone)
        traces.append(line(times, shown, "Measured", theme.accent, 1.4))
    ends = clock_times(measured.index[[0, -1]], timezone)
    traces += limit_lines(theme, limits, ends, measured.max())
    if trips is not None and len(trips):
        marker = {"symbol": "triangle-up", "size": 11, "color": theme.danger}
        times = clock_times(trips.index, timezone)
        traces.append(line(times, trips, "Trip", theme.danger, mode="markers", marker=marker))
    return figure(
        theme,
        traces,
        290,
        hovermode="x unified",
        showlegend=True,
        xaxis=titled(f"Time ({timezone})", type="date", range=ends, hoverformat=TIME_FORMAT),
        yaxis=titled(f"{signal.title} (°C)", fixedrange=True),
    )


def limit_lines(theme: Theme, limits: Limits, ends: list[str], peak: float) -> list[Trace]:
    """Draw the limits that are near enough to the `peak` not to squeeze the readings flat."""
    styles = ("Warning limit", theme.warning), ("Trip limit", theme.danger)
    return [
        line(ends, [limit] * 2, name, color, 1, "dot", hoverinfo="skip")
        for (name, color), limit in zip(styles, limits, strict=True)
        if limit is not None and limit < peak + 15
    ]


def events_of(farm: Farm, turbine: str, component: str, period: Period) -> list[Event]:
    """The logged events of the period that concern a turbine's component."""
    return [
        event
        for event in farm.events
        if event.concerns(turbine, component) and farm.calendar.holds(period, event.start)
    ]


def event_marks(theme: Theme, events: Iterable[Event], axis: str, timezone: str) -> list[Trace]:
    """Upright lines on a hidden axis from 0 to 1, each with a mark that names the event."""
    traces = []
    for event in events:
        failure = event.kind is EventKind.FAILURE
        color, name = (theme.danger, "Logged failure") if failure else (theme.muted, "Other event")
        x = clock_times(pd.DatetimeIndex([event.start] * 2), timezone)
        upright = line(x, [0, 0.97], name, color, 1, "dot", yaxis=axis)
        marker = {
            "symbol": "diamond" if failure else "circle",
            "size": [0, 9],
            "opacity": 1,
            "line": {"width": 0},
        }
        hover = {
            "text": ["", event_hover(event, timezone)],
            "hovertemplate": "%{text}<extra></extra>",
        }
        traces.append(upright | hover | {"mode": "lines+markers", "marker": marker})
    return traces


def one_legend(traces: list[Trace]) -> list[Trace]:
    """Give traces of the same name one entry in the legend."""
    seen: set[str] = set()
    for trace in traces:
        trace.setdefault("showlegend", trace["name"] not in seen)
        trace["legendgroup"] = trace["name"]
        seen.add(trace["name"])
    return traces


def bands(starts: Sequence[str], ends: Sequence[str], name: str, color: str) -> Trace:
    """Stretches of time, shaded from 0 to 1 on their axis."""
    x: list[str | None] = []
    for start, end in zip(starts, ends, strict=True):
        x += [start, start, end, end, None]  # a rectangle's corners, then a gap
    outline = line(x, [0, 1, 1, 0, np.nan] * len(starts), name, color, 0, hoverinfo="skip")
    return outline | {"fill": "toself", "fillcolor": color, "mode": "lines"}


def stacked(
    theme: Theme, panels: Sequence[Panel], behind: list[Trace], xaxis: dict[str, Any]
) -> Figure:
    """Stack panels on one time axis. Traces `behind` span all, on a hidden axis from 0 to 1."""
    total = top = sum(panel.height + GAP for panel in panels)
    layout: dict[str, Any] = {"annotations": []}
    traces = []
    for n, panel in enumerate(panels, start=2):
        top -= GAP
        domain = [(top - panel.height) / total, top / total]
        unit = "degrees" if panel.unit == "°" else panel.unit  # alone, the sign is too small to see
        axis = titled(unit, domain=domain, fixedrange=True, nticks=2 + panel.height // 35)
        layout[f"yaxis{n}"] = axis | panel.yaxis
        place = {"xref": "paper", "x": 0, "yref": "paper", "y": top / total, "yanchor": "bottom"}
        layout["annotations"].append(
            place | {"text": text(panel.title), "showarrow": False, "font": {"color": theme.ink}}
        )
        traces += [trace | {"yaxis": f"y{n}"} for trace in panel.traces]
        top -= panel.height
    return figure(
        theme,
        one_legend([*traces, *behind]),
        total + 76,
        barmode="stack",
        bargap=0,
        hovermode="x",
        showlegend=True,
        legend={"traceorder": "normal", "tracegroupgap": 0, "font": {"size": 11}},
        xaxis={"type": "date", "anchor": f"y{len(panels) + 1}"} | xaxis,
        yaxis={"range": [0, 1], "visible": False, "fixedrange": True},
        **layout,
    )


def thin(series: pd.Series, buckets: int = BUCKETS) -> pd.Series:
    """Shorten a regular series for drawing, without losing a peak or a gap.

    Each stretch keeps its lowest and its highest sample; an empty one keeps a NaN.
    """
    if len(series) <= 2 * buckets:
        return series
    width = math.ceil(len(series) / buckets)
    padded = np.pad(series.to_numpy(float), (0, -len(series) % width), constant_values=np.nan)
    stretches = padded.reshape(-1, width)
    lowest = np.nan_to_num(stretches, nan=np.inf).argmin(axis=1)
    highest = np.nan_to_num(stretches, nan=-np.inf).argmax(axis=1)
    starts = np.arange(len(stretches)) * width
    return series.iloc[np.unique(np.r_[starts + lowest, starts + highest])]
