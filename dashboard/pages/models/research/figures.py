"""The figures of the neural model and sampling study (Verma et al.), and of the classifier."""

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np
import pandas as pd

from analytics.classifier import Classifier, Confusion, SelectorResult
from analytics.detectors import PARTS, Balance, SamplingStudy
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
from dashboard.words.research import seconds_words

HEIGHT = 280
MOST_POINTS = 900  # in one trace


def power_balance(theme: Theme, balance: Balance) -> Figure:
    """Figure 4: training rows by power, before and after SMOGN."""
    edges = np.array(balance.edges)
    bar = {"type": "bar", "x": values((edges[:-1] + edges[1:]) / 2, 2)}
    traces = [
        bar | {"y": balance.before, "name": "Before", "marker": {"color": faded(theme.muted, 0.4)}},
        bar | {"y": balance.after, "name": "After", "marker": {"color": theme.accent}},
    ]
    return figure(theme, traces, HEIGHT, xaxis=titled("Power (kW)"), yaxis=titled("Training rows"))


def measured_and_predicted(theme: Theme, table: pd.DataFrame, timezone: str) -> Figure:
    """Figure 5: `measured` and `expected` °C over time, and `power` in kW below them."""
    x = clock_times(table.index, timezone)
    traces = [
        line(x, table["measured"], "Measured", theme.ink, 1.2),
        line(x, table["expected"], "Predicted", theme.accent),
        line(x, table["power"], "Power", theme.series[1], 1.2, yaxis="y2", showlegend=False),
    ]
    return figure(
        theme,
        traces,
        HEIGHT + 100,
        hovermode="x unified",
        hoversubplots="axis",
        xaxis={"type": "date", "anchor": "y2"},
        yaxis=titled("Temperature (°C)", domain=[0.38, 1], fixedrange=True),
        yaxis2=titled("Power (kW)", domain=[0, 0.32], fixedrange=True),
    )


def healthy_and_faulty(
    theme: Theme, healthy: pd.DataFrame, faulty: pd.DataFrame, failed: bool
) -> Figure:
    """Figure 6: each window's maximum error against its RMSE, when healthy and before the end."""
    later = "Before the failure" if failed else "Latest weeks"
    traces = [
        _points(healthy, "Healthy", theme.series[1]),
        _points(faulty, later, theme.series[2], "diamond"),
    ]
    return _error_plane(theme, traces)


def error_features(theme: Theme, windows: pd.DataFrame) -> Figure:
    """Figure 7: each window's maximum error against its RMSE, as the SVM evaluated it."""
    outside = windows["distance"] > 0
    traces = [
        _points(windows[~outside], "Normal", theme.muted),
        _points(windows[outside], "Anomalous", theme.danger, "x"),
    ]
    return _error_plane(theme, traces)


def anomalies_by_week(theme: Theme, shares: pd.Series, failed: bool) -> Figure:
    """Figure 8. A week with data and no anomaly says 0; one without data says nothing."""
    bars = {
        "type": "bar",
        "x": shares.index.tolist(),
        "y": values(100 * shares, 1),
        "texttemplate": "%{y:.0f}",
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": theme.accent},
        "hovertemplate": "Week %{x}: %{y}%<extra></extra>",
    }
    yaxis = titled("Anomalies", range=[0, 105], ticksuffix="%", fixedrange=True)
    return figure(theme, [bars], HEIGHT, xaxis=_weeks_axis(failed), yaxis=yaxis)


def accuracy_by_period(theme: Theme, study: SamplingStudy, measure: str, title: str) -> Figure:
    """Figure 9: `r2` or `rmse` of each part."""
    x = [seconds_words(rate.seconds) for rate in study.rates]
    traces = []
    for part, color, dash in zip(PARTS, theme.series, ("solid", "dash", "dot"), strict=False):
        scores = [getattr(rate.accuracy.get(part), measure, np.nan) for rate in study.rates]
        empty = line(x, [], part.title(), color, dash=dash, mode="lines+markers")
        traces.append(empty | {"y": values(scores, 3)})  # `line` keeps only two decimals
    xaxis = titled("Sampling period", type="category", fixedrange=True)
    yaxis = titled(title, fixedrange=True)
    return figure(theme, traces, HEIGHT, xaxis=xaxis, yaxis=yaxis, hovermode="x unified")


def anomalies_by_period(theme: Theme, study: SamplingStudy) -> Figure:
    """Figure 10: sampling periods by weeks to failure."""
    earliest = max((week for rate in study.rates for week in rate.anomalies), default=0)
    weeks = range(earliest + 1)
    shares = [[100 * r.anomalies.get(week, np.nan) for week in weeks] for r in study.rates]
    cells = _heat_cells(theme, list(weeks), [seconds_words(r.seconds) for r in study.rates], shares)
    cells |= {
        "texttemplate": "%{z}",
        "xgap": 1,
        "hovertemplate": "%{y}, week %{x}: %{z}% anomalies<extra></extra>",
    }
    yaxis = titled("Sampling period", type="category", autorange="reversed", showgrid=False)
    return figure(
        theme,
        [cells],
        90 + 28 * len(study.rates),
        plot_bgcolor=theme.absent,
        xaxis=_weeks_axis(study.failed),
        yaxis=yaxis | {"fixedrange": True},
    )


def _heat_cells(theme: Theme, x: Sequence[object], y: Sequence[str], percents: object) -> Trace:
    return {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": values(percents, 0),
        "zmin": 0,
        "zmax": 100,
        "ygap": 1,
        "hoverongaps": False,
        "colorscale": theme.heat_scale,
        "colorbar": {"thickness": 10, "outlinewidth": 0, "ticksuffix": "%", "dtick": 50, "ypad": 0},
    }


def _weeks_axis(failed: bool) -> dict[str, object]:
    words = "Weeks to failure" if failed else "Weeks to the end of the data"
    return titled(
        words, autorange="reversed", dtick=2, showgrid=False, zeroline=False, fixedrange=True
    )


def _error_plane(theme: Theme, traces: list[Trace]) -> Figure:
    axes = {"xaxis": titled("RMSE (°C)"), "yaxis": titled("Maximum error (°C)")}
    return figure(theme, traces, HEIGHT, showlegend=True, **axes)


def _points(windows: pd.DataFrame, name: str, color: str, symbol: str = "circle") -> Trace:
    shown = windows.iloc[:: 1 + len(windows) // MOST_POINTS]
    return {
        "type": "scatter",
        "mode": "markers",
        "x": values(shown["rmse"]),
        "y": values(shown["max"]),
        "name": f"{name} ({len(windows):,})",
        "marker": {"color": faded(color, 0.55), "size": 5, "symbol": symbol},
        "hovertemplate": "%{x} °C, %{y} °C<extra></extra>",
    }


def signal_weights(
    theme: Theme,
    outcome: SelectorResult,
    titles: Mapping[str, str],
    measure: str,
    log: bool = False,
    chance: Mapping[str, float] | None = None,
) -> Figure:
    """Every signal's weight, the largest first; those dropped are hollow. `chance` is by signal."""
    names = sorted(outcome.weights, key=lambda name: -outcome.weights[name])
    styles = {
        True: ("Kept", {"color": theme.accent}),
        False: ("Dropped", {"color": faded(theme.muted, 0.1), "line": _outline(theme.muted)}),
    }
    traces = []
    for kept, (words, marker) in styles.items():
        own = [name for name in names if (name in outcome.kept) == kept]
        traces.append(
            {
                "type": "bar",
                "x": [names.index(name) for name in own],
                "y": [float(f"{outcome.weights[name]:.3g}") for name in own],
                "customdata": [text(titles.get(name, name)) for name in own],
                "name": f"{words} ({len(own)})",
                "marker": marker,
                "hovertemplate": "%{customdata}: %{y}<extra></extra>",
            }
        )
    if chance:
        mark = {"symbol": "line-ew", "size": 8, "line": {"color": theme.ink, "width": 2}}
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "y": values([chance[name] for name in names], 3),
                "name": "Chance",
                "marker": mark,
                "hovertemplate": "By chance: up to %{y}<extra></extra>",
            }
        )
    xaxis = {
        "tickvals": list(range(len(names))),
        "ticktext": [text(titles.get(name, name)) for name in names],
        "tickangle": -60,
        "ticklabeloverflow": "allow",
        "tickfont": {"size": 10},
        "range": [-0.6, min(len(names), 80) - 0.4],
    }
    yaxis = titled(measure, type="log" if log else "linear", fixedrange=True)
    layout = {"barmode": "overlay", "dragmode": "pan", "margin": {"l": 80}}
    return figure(theme, traces, 360, xaxis=xaxis, yaxis=yaxis, **layout)


def confusion_matrix(theme: Theme, confusion: Confusion) -> Figure:
    """Plot answers against labels, shaded by the share of each label: faults are far rarer."""
    counts = [[confusion.quiet, confusion.false_alarms], [confusion.missed, confusion.caught]]
    classes = ["Healthy", "Faulty"]
    percents = [[100 * count / sum(row) for count in row] for row in counts]
    cells = _heat_cells(theme, classes, classes, percents)
    cells |= {
        "text": [[f"{count:,}" for count in row] for row in counts],
        "texttemplate": "%{text}<br>%{z}%",
        "xgap": 1,
        "showscale": False,
        "hoverinfo": "skip",
    }
    return figure(
        theme,
        [cells],
        220,
        margin={"t": 4},
        plot_bgcolor=theme.absent,
        xaxis=titled("Answered", fixedrange=True, showgrid=False),
        yaxis=titled("Labelled", autorange="reversed", fixedrange=True, showgrid=False),
    )


def fault_probability(
    theme: Theme, classifier: Classifier, turbine: str, probability: pd.Series, timezone: str
) -> Figure:
    """One turbine's daily mean, over its labelled faults and the days that were learned from."""

    def clock(time: datetime) -> str:
        return f"{pd.Timestamp(time).tz_convert(timezone):%F %R}"

    x = dates(probability.index)
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    fault = band | {"line": _outline(theme.warning), "fillcolor": faded(theme.warning, 0.18)}
    shapes = [
        fault | {"x0": clock(each.start), "x1": clock(each.stop)}
        for each in classifier.episodes
        if each.turbine == turbine
    ]
    if turbine in classifier.test_from:
        cut = clock(classifier.test_from[turbine])
        label = {
            "text": " Test →",
            "textposition": "end",
            "textangle": 0,
            "xanchor": "left",
            "yanchor": "bottom",
            "font": {"size": 11},
        }
        dashed = _outline(theme.ink) | {"dash": "dash"}
        shapes.append(band | {"type": "line", "x0": cut, "x1": cut, "line": dashed, "label": label})
    return figure(
        theme,
        [line(x, 100 * probability, turbine, theme.accent, hovertemplate="%{x}: %{y:.0f}%")],
        130,
        shapes=shapes,
        margin={"t": 20},
        xaxis={"type": "date", "range": [x[0], x[-1]], "showgrid": False},
        yaxis=titled(turbine, range=[-3, 103], dtick=50, ticksuffix="%", fixedrange=True),
    )


def _outline(color: str) -> dict[str, object]:
    return {"color": color, "width": 1}
