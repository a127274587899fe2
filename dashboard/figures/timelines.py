"""Indicators and temperatures over time."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.farm import DAY, HOUR, Event, EventKind, Limits, Period, Signal
from dashboard.figures.heatmaps import event_hover
from dashboard.figures.theme import (
    Figure,
    Theme,
    Trace,
    clock_times,
    dates,
    faded,
    figure,
    line,
    text,
    titled,
    values,
)
from dashboard.figures.thinning import thin
from dashboard.figures.words import score_words, unit_words

ROW, STRIP, GAP = 110, 44, 26  # pixels


def profiles(
    theme: Theme, results: Assessment, turbine: str, signals: Sequence[str], period: Period
) -> Figure:
    """Each target's indicator, shaded above its threshold (Raymond et al. 2022, figure 3), over
    a strip of the hours that the turbine was stopped or derated."""
    bank, farm, days = results.bank, results.farm, period.days
    x = dates(days)
    rows: list[tuple[str, str, list[Trace]]] = []
    for signal in signals:
        traces = [
            line(
                x,
                indicator.score.loc[days, turbine],
                member,
                theme.series[n % 7 + 1],
                1,
                opacity=0.55,
            )
            for n, (member, indicator) in enumerate(bank.indicators[signal].items())
            if member != bank.main
        ]
        score, threshold = bank[signal].score.loc[days, turbine], results.threshold(signal)[turbine]
        traces += shaded(
            theme, x, score, threshold, "Mean of the members" if traces else "Indicator"
        )
        if (alarm := results.alarms(signal).loc[days, turbine]).any():
            at_threshold = np.where(alarm, threshold, np.nan)
            traces.append(line(x, at_threshold, "In alarm", theme.danger, 4, hoverinfo="skip"))
        target = results.target(signal)
        same_unit = bank.unit == target.quantity.unit
        axis = score_words(bank.unit, target.quantity) if same_unit else unit_words(bank.unit)
        rows.append((target.title, axis or "Score", traces))
    # Where the score is not itself the size, the sizes come first, in a row for each unit.
    sizes: dict[str, list[Trace]] = {}
    for n, target in enumerate(map(results.target, signals)):
        if target.quantity.unit != bank.unit:
            size, color = bank[target.key].size.loc[days, turbine], theme.series[n % 7 + 1]
            sizes.setdefault(target.quantity.unit, []).append(
                line(x, size, target.title, color, 1.3)
            )
    rows[:0] = [("Actual minus expected", unit, traces) for unit, traces in sizes.items()]
    rows.append(
        (
            "Hours of the day not in normal production",
            "h",
            _operation(theme, results, turbine, period),
        )
    )
    component = results.target(signals[0]).component
    events = [event for event in farm.events if event.concerns(turbine, component)]
    return _stacked(theme, rows, period, events)


def shaded(
    theme: Theme, x: list[str], score: pd.Series, threshold: float, name: str
) -> list[Trace]:
    """The threshold, the area above it, and the score; `assets/tuning.js` relies on the order."""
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
    table: pd.DataFrame,
    signal: Signal,
    timezone: str,
    limits: Limits | None = None,
    trips: pd.Series | None = None,
) -> Figure:
    """Measured against what else `table` has and the turbine's `limits`, with `trips` marked."""
    limits = limits or Limits(signal.warning_limit, signal.trip_limit)
    styles = {
        "neighbours": ("Peers' median", theme.series[1], 1),
        "expected": ("Expected", theme.muted, 1.2),
        "measured": ("Measured", theme.accent, 1.4),
    }
    traces = []
    for column, (name, color, width) in styles.items():
        if column in table and (series := thin(table[column])).notna().any():
            traces.append(line(clock_times(series.index, timezone), series, name, color, width))
    ends = clock_times(table.index[[0, -1]], timezone)
    for name, limit, color in (
        ("Warning limit", limits.warning, theme.warning),
        ("Trip limit", limits.trip, theme.danger),
    ):
        if limit is not None and limit < table["measured"].max() + 15:
            traces.append(line(ends, [limit] * 2, name, color, 1, "dot", hoverinfo="skip"))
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
        xaxis=titled(f"Time ({timezone})", type="date", range=ends, hoverformat="%-d %b %Y %H:%M"),
        yaxis=titled(f"{signal.title} (°C)", fixedrange=True),
    )


def differences(theme: Theme, table: pd.DataFrame, titles: dict[str, str]) -> Figure:
    """One sensor less each of its siblings, by day."""
    traces = [
        line(dates(table.index), table[name], f"minus {titles[name]}", theme.series[n % 8], 1.3)
        for n, name in enumerate(table)
    ]
    yaxis = titled("Difference (°C)", fixedrange=True)
    return figure(
        theme,
        traces,
        250,
        hovermode="x unified",
        showlegend=True,
        xaxis={"type": "date"},
        yaxis=yaxis,
    )


def event_marks(theme: Theme, events: Iterable[Event], axis: str) -> list[Trace]:
    """Upright lines on a hidden axis from 0 to 1, each with a mark that names the event."""
    traces = []
    for event in events:
        failure = event.kind is EventKind.FAILURE
        color, name = (theme.danger, "Logged failure") if failure else (theme.muted, "Other event")
        upright = line(
            [f"{event.start:%Y-%m-%d %H:%M}"] * 2, [0, 0.97], name, color, 1, "dot", yaxis=axis
        )
        marker = {
            "symbol": "diamond" if failure else "circle",
            "size": [0, 9],
            "opacity": 1,
            "line": {"width": 0},
        }
        hover = {"text": ["", event_hover(event)], "hovertemplate": "%{text}<extra></extra>"}
        traces.append(upright | hover | {"mode": "lines+markers", "marker": marker})
    return traces


def one_legend(traces: list[Trace]) -> list[Trace]:
    """Traces of the same name share one entry."""
    seen: set[str] = set()
    for trace in traces:
        trace.setdefault("showlegend", trace["name"] not in seen)
        trace["legendgroup"] = trace["name"]
        seen.add(trace["name"])
    return traces


def _operation(theme: Theme, results: Assessment, turbine: str, period: Period) -> list[Trace]:
    days, farm = period.days, results.farm
    hours = {
        mask: results.survey.count(mask).loc[days, turbine] * (farm.step / HOUR)
        for mask in ("standstill", "derated", "recorded")
    }
    statuses = farm.statuses(turbine, period)
    stops = statuses[statuses["stops"]]
    causes = stops.groupby(stops["start"].dt.floor("D"))["message"].agg(
        lambda each: each.mode().min()
    )
    bars = [
        ("Stopped", hours["standstill"], theme.muted),
        ("Derated", hours["derated"], theme.series[2]),
        ("No data", DAY / HOUR - hours["recorded"], faded(theme.muted, 0.25)),
    ]
    traces = [
        {
            "type": "bar",
            "x": dates(days),
            "y": values(y, 1),
            "name": name,
            "marker": {"color": color, "line": {"width": 0}},
        }
        for name, y, color in bars
    ]
    if len(causes):
        traces[0]["hovertext"] = [text(str(words)) for words in causes.reindex(days).fillna("")]
    return traces


def _stacked(
    theme: Theme, rows: list[tuple[str, str, list[Trace]]], period: Period, events: list[Event]
) -> Figure:
    """Rows of (title, unit, traces) on one time axis; the last is a thin strip."""
    heights = [ROW if len(rows) > 2 else 2 * ROW] * (len(rows) - 1) + [STRIP]
    total = top = sum(heights) + GAP * len(rows)
    layout: dict[str, Any] = {"annotations": []}
    traces = []
    for n, ((title, unit, row), height) in enumerate(zip(rows, heights, strict=True), start=2):
        top -= GAP
        layout[f"yaxis{n}"] = titled(
            unit, domain=[(top - height) / total, top / total], fixedrange=True, nticks=4
        )
        place = {"xref": "paper", "x": 0, "yref": "paper", "y": top / total, "yanchor": "bottom"}
        layout["annotations"].append(
            place | {"text": text(title), "showarrow": False, "font": {"color": theme.ink}}
        )
        traces += [trace | {"yaxis": f"y{n}"} for trace in row]
        top -= height
    layout[f"yaxis{len(rows) + 1}"] |= {"range": [0, 24], "tickvals": [0, 24]}
    traces += event_marks(theme, (event for event in events if period.holds(event.start)), "y")
    return figure(
        theme,
        one_legend(traces),
        total + 60,
        barmode="stack",
        bargap=0,
        hovermode="x",
        legend={"traceorder": "normal", "tracegroupgap": 0},
        xaxis={
            "type": "date",
            "range": [str(period.first), str(period.stop.date())],
            "anchor": f"y{len(rows) + 1}",
            "hoverformat": "%-d %b %Y",
        },
        yaxis={"range": [0, 1], "visible": False, "fixedrange": True},
        **layout,
    )
