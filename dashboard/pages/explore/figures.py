"""Any signals over time, the difference of two, or one against another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.farm import DAY, HOUR, Calendar, Event
from analytics.reports import Series, Window, during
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

HEIGHT, MINIMUM_PANEL, LANE = 360, 120, 14  # pixels
LABEL_GAP = 0.035  # between labels, as a share of the colour bar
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


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def overlay(
    theme: Theme, series: Sequence[Series], rows: Sequence[pd.Series], context: Context
) -> Figure:
    """Plot the series over time, in a panel for each unit. One with no unit has its own."""
    by_unit: dict[tuple[str, str], list[Trace]] = {}
    for n, (each, own) in enumerate(zip(series, rows, strict=True)):
        unit = each.signal.unit
        trace = _line(own, each.title, theme.series_color(n), context)
        title = "" if unit else each.signal.title
        by_unit.setdefault((unit, title), []).append(trace)
    height = max(HEIGHT // len(by_unit), MINIMUM_PANEL)
    panels = [Panel(title, unit, traces, height) for (unit, title), traces in by_unit.items()]
    milliseconds = any(own.index.microsecond.any() for own in rows)
    return _over_time(theme, panels, context, milliseconds)


def difference_plot(
    theme: Theme, series: Sequence[Series], pair: pd.DataFrame, apart: pd.Series, context: Context
) -> Figure:
    """Plot the difference `apart`, over a smaller panel of the two series themselves."""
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
    panels = [Panel("", unit, traces, HEIGHT - MINIMUM_PANEL), Panel("", unit, both, MINIMUM_PANEL)]
    return _over_time(theme, panels, context)


def scatter(theme: Theme, series: Sequence[Series], pair: pd.DataFrame, context: Context) -> Figure:
    """Plot the second series against the first, coloured by time, with events on the scale."""
    start, stop = context.window
    points = pair.dropna()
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
    across, up = (with_unit(each.title, each.unit) for each in series)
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
    """Label the colour bar: events first, then dates wherever there is room."""
    start, stop = context.window
    length = stop - start
    labels = []  # each with its place, from 0 at the start to 1 at the end
    for event in context.events:
        words = f"◆ {text(event.turbine)} {event.kind.replace('_', ' ')}"
        labels.append(((event.start - start) / length, words))
    for share in np.linspace(0, 1, 6).tolist():
        time = start + share * (length - pd.Timedelta(seconds=1))  # `stop` itself is not shown
        if length > 7 * DAY:
            labels.append((share, day_in_words(context.calendar.day(time))))
        else:
            labels.append((share, time_words(time, context.timezone)))
    ticks: dict[float, str] = {}
    for share, words in labels:
        if all(abs(share - other) > LABEL_GAP for other in ticks):
            ticks[share] = words
    marks = {"tickvals": list(ticks), "ticktext": list(ticks.values()), "ticks": "outside"}
    return marks | {"thickness": 10, "outlinewidth": 0, "tickfont": {"size": 11}}


def _line(rows: pd.Series, name: str, color: str, context: Context) -> Trace:
    trace = line(clock_times(rows.index, context.timezone), rows, name, color, 1.2)
    trace["y"] = values(rows, 5)
    if len(rows) < MOST_DOTS:
        trace["mode"] = "lines+markers"
    return trace


def _over_time(
    theme: Theme, panels: list[Panel], context: Context, milliseconds: bool = False
) -> Figure:
    xaxis = titled(
        f"Time ({context.timezone})",
        range=clock_times(pd.DatetimeIndex(context.window), context.timezone),
        hoverformat=f"{TIME_FORMAT}:%S.%L" if milliseconds else f"{TIME_FORMAT}:%S",
    )
    marks = event_marks(theme, context.events, "y", context.timezone)
    return stacked(theme, [*panels, *_stop_lanes(theme, context)], marks, xaxis)


def _stop_lanes(theme: Theme, context: Context) -> list[Panel]:
    """Plot a lane for each turbine, with a bar for each stop that tells its cause."""
    traces, zone = [], context.timezone
    for lane, (turbine, stops) in enumerate(context.stops.items()):
        longest = stops.loc[(stops["end"] - stops["start"]).nlargest(MOST_STOPS).index]
        for logged, own in longest.groupby("logged"):
            starts, ends = (clock_times(pd.DatetimeIndex(own[c]), zone) for c in ("start", "end"))
            # A bar is three points: its start, its end, and a gap that breaks the line.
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
