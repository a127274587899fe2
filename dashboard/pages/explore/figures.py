"""Any signals over time, the difference of two, or one against another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.farm import DAY, HOUR, Calendar, Event
from analytics.reports.jobs.exploring import Series, Window, during
from analytics.words import day_in_words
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
    values,
)
from dashboard.figures.timelines import Panel, event_marks, stacked, thin
from dashboard.words import time_words

HEIGHT, LEAST_PANEL, LANE = 360, 120, 14  # pixels
MOST_DOTS = 400  # samples of a line that each get a dot
MOST_POINTS = 4000  # of a scatter
MOST_STOPS = 300  # of a turbine: the longest


@dataclass(frozen=True)
class Context:
    """The time shown, and what happened in it."""

    window: Window
    calendar: Calendar
    timezone: str
    events: Sequence[Event]
    stops: Mapping[str, pd.DataFrame]  # by turbine, from `stops_in`


def overlay(
    theme: Theme, series: Sequence[Series], rows: Sequence[pd.Series], context: Context
) -> Figure:
    """A panel for each unit."""
    by_unit: dict[tuple[str, str], list[Trace]] = {}
    for n, (each, own) in enumerate(zip(series, rows, strict=True)):
        unit = each.signal.unit
        trace = _line(own, each.title, theme.series_color(n), context)
        by_unit.setdefault((unit, "" if unit else each.signal.title), []).append(trace)
    height = max(HEIGHT // len(by_unit), LEAST_PANEL)
    panels = [Panel(title, unit, traces, height) for (unit, title), traces in by_unit.items()]
    return _over_time(theme, panels, context, fine=any(own.index.microsecond.any() for own in rows))


def difference_plot(
    theme: Theme, series: Sequence[Series], pair: pd.DataFrame, apart: pd.Series, context: Context
) -> Figure:
    both = [
        _line(thin(pair[column]), each.title, theme.series_color(n), context)
        for n, (each, column) in enumerate(zip(series, pair, strict=True))
    ]
    long = context.window.days(context.calendar).length > 7
    traces = [_line(thin(apart), "Difference", faded(theme.muted, 0.4 if long else 1), context)]
    if long:
        daily = context.calendar.by_day(apart).median()
        x = clock_times(context.calendar.middles(daily.index), context.timezone)
        traces.append(line(x, daily, "Daily median", theme.ink, 1.8))
    unit = series[0].unit
    panels = [Panel("", unit, traces, HEIGHT - LEAST_PANEL), Panel("", unit, both, LEAST_PANEL)]
    return _over_time(theme, panels, context)


def scatter(theme: Theme, series: Sequence[Series], pair: pd.DataFrame, context: Context) -> Figure:
    """The first across and the second up, coloured by time. Events are marked on the scale."""
    points, (start, stop) = pair.dropna(), context.window
    points = points.sample(min(MOST_POINTS, len(points)), random_state=0).sort_index()
    stopped = during(points.index, pd.concat(context.stops.values()))

    def trace(own: pd.DataFrame, name: str, marker: Mapping[str, object]) -> Trace:
        own = own.sample(frac=1, random_state=0)  # or the latest would cover all the others
        shares = values((own.index - start) / (stop - start), 4)
        return {
            "type": "scatter",
            "mode": "markers",
            "x": values(own["first"], 4),
            "y": values(own["second"], 4),
            "text": [time_words(time, context.timezone) for time in own.index],
            "name": name,
            "marker": {"size": 5, "color": shares, **marker},
            "hovertemplate": "%{text}<br>%{x}, %{y}<extra></extra>",
        }

    colors = [[n / (len(theme.ages) - 1), color] for n, color in enumerate(theme.ages)]
    by_time = {"colorscale": colors, "cmin": 0, "cmax": 1, "colorbar": _time_scale(context)}
    crosses = {"color": theme.muted, "symbol": "x-thin", "line": {"width": 1, "color": theme.muted}}
    across, up = (each.title + f" ({each.unit})" * bool(each.unit) for each in series)
    return figure(
        theme,
        [
            trace(points[~stopped], "Running or calm", by_time | {"opacity": 0.75}),
            trace(points[stopped], "During a stop", crosses),
        ],
        HEIGHT + 140,
        hovermode="closest",
        xaxis=titled(across, zeroline=False),
        yaxis=titled(up, zeroline=False),
    )


def _time_scale(context: Context) -> dict[str, object]:
    """Events first; then dates wherever there is room."""
    (start, stop), zone = context.window, context.timezone
    ticks: dict[float, str] = {}
    days = {
        share: start + share * (stop - start - pd.Timedelta(seconds=1))
        for share in np.linspace(0, 1, 6).tolist()
    }
    labels = [
        ((e.start - start) / (stop - start), f"◆ {text(e.turbine)} {e.kind.replace('_', ' ')}")
        for e in context.events
    ]
    for share, time in days.items():
        labels.append(
            (
                share,
                day_in_words(context.calendar.day(time))
                if stop - start > 7 * DAY
                else time_words(time, zone),
            )
        )
    for share, words in labels:
        if all(abs(share - other) > 0.035 for other in ticks):
            ticks[share] = words
    marks = {"tickvals": list(ticks), "ticktext": list(ticks.values()), "ticks": "outside"}
    return marks | {"thickness": 10, "outlinewidth": 0, "tickfont": {"size": 11}}


def _line(rows: pd.Series, name: str, color: str, context: Context) -> Trace:
    trace = line(clock_times(rows.index, context.timezone), rows, name, color, 1.2)
    return (
        trace
        | {"y": values(rows, 5)}
        | ({"mode": "lines+markers"} if len(rows) < MOST_DOTS else {})
    )


def _over_time(theme: Theme, panels: list[Panel], context: Context, fine: bool = False) -> Figure:
    xaxis = titled(
        f"Time ({context.timezone})",
        range=clock_times(pd.DatetimeIndex(context.window), context.timezone),
        hoverformat=f"{TIME_FORMAT}:%S" + ".%L" * fine,
    )
    marks = event_marks(theme, context.events, "y", context.timezone)
    return stacked(theme, [*panels, *_stop_lanes(theme, context)], marks, xaxis)


def _stop_lanes(theme: Theme, context: Context) -> list[Panel]:
    """A lane for each turbine, with a bar for each stop that tells its cause."""
    traces, zone = [], context.timezone
    for lane, (turbine, stops) in enumerate(context.stops.items()):
        longest = stops.loc[(stops["end"] - stops["start"]).nlargest(MOST_STOPS).index]
        for logged, own in longest.groupby("logged"):
            starts, ends = (clock_times(pd.DatetimeIndex(own[c]), zone) for c in ("start", "end"))
            x = [time for pair in zip(starts, ends, strict=True) for time in (*pair, None)]
            words = [
                text(f"{turbine} stopped for {(end - start) / HOUR:.1f} h: {cause}")
                for start, end, cause in zip(own["start"], own["end"], own["cause"], strict=True)
            ]
            name, color = ("Logged stop", theme.muted) if logged else ("Stop in wind", theme.ink)
            ticks = {"symbol": "line-ns", "size": 6, "line": {"width": 1, "color": color}}
            traces.append(
                line(x, [lane, lane, np.nan] * len(own), name, color, 8, mode="lines+markers")
                | {"marker": ticks, "text": np.repeat(words, 3).tolist()}
                | {"hovertemplate": "%{text}<extra></extra>"}
            )
    names = [text(turbine) for turbine in context.stops]
    axis = {"tickvals": list(range(len(names))), "ticktext": names, "zeroline": False}
    axis |= {"range": [len(names) - 0.5, -0.5]}
    return [Panel("Stops", "", traces, LANE * len(names), axis)] if traces else []
