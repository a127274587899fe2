"""The figures that only the Turbine page draws."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd

from analytics.alarms import Assessment
from analytics.detectors import Target
from analytics.farm import (
    Period,
)
from analytics.words import day_in_words
from dashboard.figures.theme import (
    Figure,
    Theme,
    dates,
    faded,
    figure,
    line,
    titled,
    values,
)
from dashboard.figures.timelines import (
    Panel,
    event_marks,
    events_of,
    shaded,
    stacked,
)
from dashboard.words import unit_words

ROW = 70  # pixels


def profiles(
    theme: Theme, results: Assessment, turbine: str, signals: Sequence[str], period: Period
) -> Figure:
    """Each target's indicator, shaded above its threshold (Raymond et al. 2022, figure 3)."""
    bank, farm, days = results.bank, results.farm, period.days
    x = dates(days)
    height = ROW if len(signals) > 1 else 2 * ROW
    member_colors = theme.series[1:]  # the first is the main indicator's
    panels = []
    for signal in signals:
        traces = []
        for (member, indicator), color in zip(
            bank.indicators[signal].items(), cycle(member_colors)
        ):
            if member != bank.main:
                own_score = indicator.score.loc[days, turbine]
                traces.append(line(x, own_score, member, color, 1, opacity=0.55))
        score, threshold = bank[signal].score.loc[days, turbine], results.threshold(signal)[turbine]
        name = "Mean of the members" if traces else "Indicator"
        traces += shaded(theme, x, score, threshold, name)
        if (alarm := results.alarms(signal).loc[days, turbine]).any():
            at_threshold = np.where(alarm, threshold, np.nan)
            traces.append(line(x, at_threshold, "In alarm", theme.danger, 4, hoverinfo="skip"))
        unit = unit_words(results.score_unit(signal)) or "Score"
        panels.append(Panel(results.target(signal).title, unit, traces, height))
    events = events_of(farm, turbine, results.target(signals[0]).component, period)
    xaxis = {"range": [str(period.first), str(period.day_after)]}
    return stacked(theme, panels, event_marks(theme, events, "y", farm.timezone), xaxis)


def differences(theme: Theme, table: pd.DataFrame, sensors: Sequence[Target]) -> Figure:
    """Plot one sensor minus each other sensor of its component, by day."""
    traces = [
        line(dates(table.index), table[each.key], f"minus {each.title}", theme.series_color(n))
        for n, each in enumerate(sensors)
        if each.key in table
    ]
    axes = {"xaxis": {"type": "date"}, "yaxis": titled("Difference (°C)", fixedrange=True)}
    return figure(theme, traces, 250, hovermode="x unified", showlegend=True, **axes)


def against_ambient(theme: Theme, table: pd.DataFrame, recent: Period) -> Figure:
    """Plot the residual against the outdoor temperature.

    A slope points at cooling, or at weather that the model has not learned.
    """
    late = recent.covers(table.index)
    groups = (
        ("Other days", table[~late], faded(theme.muted, 0.5), "circle-open"),
        ("Recent days", table[late], theme.accent, "circle"),
    )
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": values(days["ambient"], 1),
            "y": values(days["size"]),
            "text": [day_in_words(day) for day in days.index],
            "name": name,
            "marker": {"color": color, "size": 6, "symbol": symbol},
            "hovertemplate": "%{text}<br>%{y} °C above expected at %{x} °C<extra></extra>",
        }
        for name, days, color, symbol in groups
    ]
    xaxis = titled("Outdoor temperature (°C)", zeroline=False)
    return figure(theme, traces, 250, xaxis=xaxis, yaxis=titled("°C above expected"))
