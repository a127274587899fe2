"""The figures of Remaining life: the forecasts, and the networks of Shah et al. 2024."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from analytics.farm import DAY, HOUR, Calendar, Role, Signal, labelled_day
from analytics.life import (
    BASELINES,
    NETWORK,
    Forecast,
    LifeStudy,
    Run,
    TrendForecast,
    TurbineOutlook,
)
from analytics.words import day_in_words
from dashboard.figures.theme import (
    Figure,
    Theme,
    Trace,
    dates,
    faded,
    figure,
    line,
    text,
    titled,
    values,
)
from dashboard.words.life import line_words

FEWEST_DAYS = 75  # that the calendar shows
ROW_HEIGHT = 24  # pixels
MOST_POINTS = 1000
MOST_BARS = 12
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x", "star")
_UNITS = {Role.POWER: "kW", Role.TEMPERATURE: "°C"}  # whatever they are stored in


def service_calendar(theme: Theme, prospects: Sequence[TurbineOutlook], today: date) -> Figure:
    """A row for each turbine: its interval as a bar, its forecast, and the day to service it by."""

    def day(days: float) -> str:
        return str(today + timedelta(round(days)))

    def intervals(
        rows: list[tuple[TurbineOutlook, Forecast]], name: str, color: str, width: int
    ) -> Trace:
        x: list[str | None] = []
        y: list[str | None] = []
        for prospect, forecast in rows:  # None parts one bar from the next
            x += [day(int(forecast.low)), day(forecast.high), None]
            y += [text(prospect.turbine), text(prospect.turbine), None]
        return line([], [], name, color, width, hoverinfo="skip") | {"x": x, "y": y}

    dated = [(each, each.forecast) for each in prospects if each.forecast and each.service_by]
    also_by_trend = [
        (each, each.by_trend)
        for each, forecast in dated
        if each.by_trend and each.by_trend is not forecast
    ]
    furthest = 1.08 * max([FEWEST_DAYS, *(forecast.high for _, forecast in dated)])
    names = [text(each.turbine) for each, _ in dated]
    marks = {"type": "scatter", "mode": "markers", "y": names, "cliponaxis": False}
    undated = [each for each in prospects if not each.service_by]
    traces: list[Trace] = [
        intervals(dated, "80% interval", faded(theme.accent, 0.3), 12),
        intervals(also_by_trend, "Interval of the trend forecast", theme.muted, 1),
        {
            **marks,
            "name": "Forecast",
            "x": [day(forecast.days) for _, forecast in dated],
            "text": [forecast.words for _, forecast in dated],
            "marker": {"color": theme.accent, "size": 11},
            "hovertemplate": "%{y}: %{text}, about %{x|%-d %b %Y}<extra></extra>",
        },
        {
            **marks,
            "name": "Service by",
            "x": [str(each.service_by) for each, _ in dated],
            "marker": {"color": theme.warning, "size": 11, "symbol": "triangle-right"},
            "hovertemplate": "%{y}: service by %{x|%-d %b %Y}<extra></extra>",
        },
        {
            "type": "scatter",
            "mode": "text",
            "x": [day(0)] * len(undated),
            "y": [text(each.turbine) for each in undated],
            "text": [
                f"  {each.forecast.words if each.forecast else 'No date'}" for each in undated
            ],
            "textposition": "middle right",
            "showlegend": False,
            "hoverinfo": "skip",
        },
    ]
    rows = [text(each.turbine) for each in prospects]
    return figure(
        theme,
        traces,
        80 + ROW_HEIGHT * len(rows),
        xaxis={"type": "date", "range": [day(-0.02 * furthest), day(furthest)]},
        yaxis={
            "type": "category",
            "categoryarray": rows,
            "range": [len(rows) - 0.5, -0.5],
            "showgrid": False,
            "fixedrange": True,
            "dtick": 1,
        },
        shapes=[_upright(day(0), theme.muted)],
        showlegend=bool(dated),
    )


def trend_line(theme: Theme, trend: TrendForecast, today: pd.Timestamp) -> Figure:
    """The daily residual, the fitted line extrapolated, and the level that reaches the limit."""
    size = trend.size.asfreq("D")
    x = dates(size.index)
    traces = [line(x, size, "Daily value", theme.ink, mode="lines+markers", marker={"size": 4})]
    if rise := trend.rise:
        ahead = 1.1 * trend.estimate.days + 5 if trend.estimate else 30
        ends = pd.DatetimeIndex([rise.since, today + round(ahead) * DAY])
        degrees = rise.level + rise.slope * ((ends - today) / DAY)
        traces.append(line(dates(ends), degrees, line_words(trend), theme.accent, 2, "dash"))
        if trend.peak and trend.limit is not None:
            excess = (trend.limit - trend.peak.healthy) / trend.peak.gain
            across = dates(pd.DatetimeIndex([size.index[0], ends[1]]))
            name = f"Reaches {trend.limit:g} °C at high load"
            traces.append(line(across, [excess] * 2, name, theme.danger, 1.4, "dot"))
    return figure(
        theme,
        traces,
        280,
        xaxis={"type": "date"},
        yaxis=titled("°C above expected"),
        shapes=[_upright(str(labelled_day(today)), theme.muted)],
        hovermode="x",
        showlegend=True,
    )


def _upright(x: str | float, color: str) -> dict[str, object]:
    style = {"color": color, "width": 1, "dash": "dot"}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style}


def failure_name(run: Run, calendar: Calendar) -> str:
    return f"{run.turbine}, {day_in_words(calendar.day(run.end))}"


def trajectory(theme: Theme, study: LifeStudy, number: int) -> Figure:
    """Forecast against truth over one held-out run."""
    run = study.forecasts[study.forecasts["run"] == number]
    run = _with_gaps(_thinned(run))
    left = values(run["left"])
    edge: dict[str, Any] = {"connectgaps": True, "hoverinfo": "skip"}
    upper = line(left, run[f"{NETWORK}_high"], "", theme.accent, 0, **edge)
    lower = upper | {"y": values(run[f"{NETWORK}_low"]), "name": "80% interval"}
    traces = [
        upper | {"showlegend": False},
        lower | {"fill": "tonexty", "fillcolor": faded(theme.accent, 0.16)},
        line(left, run["truth"], "Truth", theme.ink, 2, connectgaps=True),
    ]
    for name, color, dash in zip(BASELINES, theme.series[1:], ("dash", "dot"), strict=False):
        traces.append(line(left, run[name], BASELINES[name], color, 1.3, dash))
    traces.append(line(left, run[NETWORK], "Forecast", theme.accent, 1.8))
    return figure(
        theme,
        traces,
        320,
        xaxis=titled("Days before the failure (dotted: horizon)", autorange="reversed"),
        yaxis=titled("Remaining life (days)", rangemode="tozero"),
        shapes=[_upright(study.settings.horizon_days, theme.muted)],
        hovermode="x unified",
    )


def errors(theme: Theme, studies: Sequence[LifeStudy], of_dk: bool) -> Figure:
    """Each model beside its own baseline, which differs with the cap."""
    names = [text(study.record.title) for study in studies]
    sides = {
        "Network": (theme.accent, [study.score for study in studies]),
        "Better baseline": (faded(theme.muted, 0.45), [s.scores[s.baseline] for s in studies]),
    }
    traces = [
        _bars(names, [score.mean_dk if of_dk else score.mae for score in scores], color, name=name)
        for name, (color, scores) in sides.items()
    ]
    return figure(
        theme,
        traces,
        100 + 30 * len(names),
        xaxis=titled("Mean absolute D_k (days)" if of_dk else "Mean absolute error (days)"),
        yaxis={"type": "category", "autorange": "reversed", "ticksuffix": " "},
    )


def dk_by_failure(theme: Theme, studies: Sequence[LifeStudy]) -> Figure:
    traces: list[Trace] = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": text(study.record.title),
            "x": [text(failure_name(run, study.calendar)) for run in study.held_out.values()],
            "y": values(study.score.failures["dk"].loc[list(study.held_out)], 1),
            "marker": {"symbol": symbol, "size": 7, "opacity": 0.8},
        }
        for study, symbol in zip(studies, cycle(_SYMBOLS))
    ]
    return figure(
        theme,
        traces,
        360 + 6 * len(studies),
        xaxis={"type": "category", "tickangle": -45},
        yaxis=titled("D_k (days); negative is early", rangemode="tozero"),
        showlegend=True,
    )


def losses(theme: Theme, study: LifeStudy) -> Figure:
    """Plot the loss by epoch, a line for each fold. As published there is no validation loss."""
    kinds = {"Training": ("loss", theme.accent)}
    if not study.settings.as_published:
        kinds["Validation"] = ("validation_loss", theme.series[1])
    epochs: list[Any] = []
    for fold in study.folds:
        epochs += [*fold.history, None]  # None parts one fold's line from the next
    numbers = [epoch.number if epoch else None for epoch in epochs]
    traces = []
    for name, (field, color) in kinds.items():
        loss = [getattr(epoch, field) if epoch else np.nan for epoch in epochs]
        traces.append(line(numbers, loss, name, faded(color, 0.6), 1))
    return figure(theme, traces, 260, xaxis=titled("Epoch"), yaxis=titled("Loss (days)"))


def attention(theme: Theme, shares: np.ndarray, window: int, step: pd.Timedelta) -> Figure:
    """Plot attention over the window, each share amid the rows that the convolutions merged."""
    rows_back = np.arange(len(shares))[::-1] + (window - len(shares)) / 2
    bars = {"type": "bar", "x": values(rows_back * (step / HOUR)), "y": values(shares, 4)}
    return figure(
        theme,
        [bars | {"marker": {"color": theme.accent}, "name": "Attention"}],
        260,
        xaxis=titled("Hours before the window's end", autorange="reversed"),
        yaxis=titled("Share of attention", tickformat=".0%"),
    )


def influence(theme: Theme, shares: pd.Series) -> Figure:
    largest = shares.nlargest(MOST_BARS)
    names = [text(name) for name in largest.index]
    return figure(
        theme,
        [_bars(names, 100 * largest, theme.accent, name="Share")],
        260,
        xaxis=titled("Share of influence", ticksuffix="%"),
        yaxis={"type": "category", "autorange": "reversed", "ticksuffix": " ", "dtick": 1},
    )


def correlation_map(theme: Theme, correlations: pd.DataFrame) -> Figure:
    names = [text(name) for name in correlations.columns]
    cells = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": values(correlations),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, theme.series[1]], [0.5, theme.panel], [1, theme.accent]],
        "colorbar": {"thickness": 10, "outlinewidth": 0},
        "hovertemplate": "%{x}<br>%{y}<br>Correlation %{z}<extra></extra>",
    }
    axis = {"type": "category", "showgrid": False, "tickfont": {"size": 10}, "dtick": 1}
    return figure(
        theme,
        [cells],
        300 + 11 * len(names),
        xaxis=axis | {"tickangle": -45},
        yaxis=axis | {"autorange": "reversed"},
    )


def scatter(theme: Theme, rows: pd.DataFrame, across: Signal, up: Signal) -> Figure:
    def points(part: pd.DataFrame, name: str, **marker: object) -> Trace:
        xy = {"x": values(part[across.name]), "y": values(part[up.name])}
        return {"type": "scatter", "mode": "markers", "name": name, "marker": marker} | xy

    last_hour = rows[rows.index > rows.index[-1] - HOUR]
    traces = [
        points(_thinned(rows), "The run", color=faded(theme.muted, 0.35), size=3),
        points(last_hour, "Last hour", color=theme.danger, size=8, symbol="x"),
    ]
    return figure(theme, traces, 260, xaxis=_axis(across), yaxis=_axis(up), showlegend=True)


def _thinned(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.iloc[:: math.ceil(len(rows) / MOST_POINTS)]


def _with_gaps(run: pd.DataFrame) -> pd.DataFrame:
    """Put an empty row into each gap in a run's data, so that no line is drawn across it."""
    days_since_previous = -run["left"].diff()
    after_gap = days_since_previous > max(2, 3 * days_since_previous.median())
    just_before = run.loc[after_gap, ["left"]] + 1e-6
    return pd.concat([run, just_before]).sort_values("left", ascending=False)


def _axis(signal: Signal) -> dict[str, object]:
    unit = signal.unit if signal.unit == "p.u." else _UNITS.get(signal.role, signal.unit)
    return titled(f"{signal.title} ({unit})" if unit else signal.title)


def _bars(names: list[str], lengths: object, color: str, name: str) -> Trace:
    bars = {"type": "bar", "orientation": "h", "y": names, "x": values(lengths, 1)}
    return bars | {"name": name, "marker": {"color": color}}
