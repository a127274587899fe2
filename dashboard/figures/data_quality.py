"""What the data itself looks like: its coverage, its power curve and its signals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from analytics.farm import DAY, Signal, in_words
from dashboard.figures.theme import (
    Figure,
    Theme,
    clock_times,
    dates,
    faded,
    figure,
    line,
    text,
    titled,
    values,
)
from dashboard.figures.words import day_words

_POINTS = 4000  # of a power curve; rare masks keep up to a tenth of that each
_ROW, _GAP = 150, 28  # pixels
MOST_STOPS = 300


def coverage_heatmap(theme: Theme, coverage: pd.DataFrame, links: Sequence[str]) -> Figure:
    """Turbines by weeks. Purple is for alarms, so this has a colour of its own."""
    rows, color = [text(name) for name in coverage.columns], theme.series[1]
    height = int(np.clip(260 // len(rows), 11, 26))
    edges = dates(coverage.index.union(coverage.index + 7 * DAY))
    cells = {
        "type": "heatmap",
        "x": edges,
        "y": rows,
        "z": values(np.ceil(100 * coverage.T.round(4)), 0),
        "customdata": [[day_words(week) for week in coverage.index]] * len(rows),
        "zmin": 0,
        "zmax": 100,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, theme.absent], [0.005, faded(color, 0.12)], [1, faded(color, 0.8)]],
        "colorbar": {"thickness": 10, "tickvals": [0, 50, 100], "ypad": 0}
        | {"ticktext": ["0%", "50%", "100%"], "outlinewidth": 0},
        "hovertemplate": "<b>%{y}</b>, week of %{customdata}<br>%{z}% recorded<extra></extra>",
    }
    weeks, turbines = np.nonzero(coverage.to_numpy() == 0)
    nothing = {
        "type": "scatter",
        "mode": "markers",
        "x": dates(coverage.index[weeks] + 3 * DAY),
        "y": [rows[n] for n in turbines],
        "marker": {"symbol": "x-thin", "size": 5, "line": {"color": theme.muted, "width": 1}},
        "hoverinfo": "skip",
    }
    fixed = {"showgrid": False, "fixedrange": True}
    return figure(
        theme,
        [cells, nothing],
        max(height * len(rows) + 40, 100),
        showlegend=False,
        margin={"t": 8},
        xaxis={"type": "date", "range": [edges[0], edges[-1]], **fixed},
        yaxis={"type": "category", "range": [len(rows) - 0.5, -0.5], "dtick": 1, **fixed}
        | {"ticklabelstandoff": 6, "tickfont": {"color": theme.ink, "size": min(12, height - 2)}},
        meta={"rows": rows, "links": list(links)},
    )


def masked_power_curve(theme: Theme, points: pd.DataFrame, unit: str) -> Figure:
    styles = {
        "": (faded(theme.accent, 0.35), "circle"),
        "warm-up": (theme.series[1], "diamond-open"),
        "standstill": (theme.muted, "square-open"),
        "derated": (theme.series[2], "triangle-down"),
        "frozen sensor": (theme.series[3], "cross"),
        "impossible value": (theme.danger, "x"),
    }
    traces = []
    for mask, (color, symbol) in styles.items():
        if len(own := points[points["mask"] == mask]):
            most = max(_POINTS // 10, _POINTS * len(own) // len(points))
            shown = own.sample(min(most, len(own)), random_state=0)
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "x": values(shown["wind"]),
                    "y": values(shown["power"], 3 if unit == "p.u." else 0),
                    "name": f"{in_words(mask or 'normal')} ({len(own):,})",
                    "marker": {"color": color, "symbol": symbol, "size": 5 if mask else 4},
                }
            )
    # An error code must not squeeze the curve flat.
    real = points[points["mask"] != "impossible value"]
    wind, power = real["wind"].max(), real["power"].max()
    return figure(
        theme,
        traces,
        380,
        showlegend=True,
        legend={"itemsizing": "constant"},
        xaxis=titled("Wind speed (m/s)", range=values([0, 1.05 * wind])),
        yaxis=titled(f"Power ({unit})", range=values([-0.05 * power, 1.1 * power], 3)),
    )


def signals_over_time(
    theme: Theme,
    rows: pd.DataFrame,
    signals: Sequence[Signal],
    single: bool,
    stops: pd.DataFrame,
    timezone: str,
) -> Figure:
    """A panel for each unit. `single` samples get a dot each; logged `stops` are shaded."""
    units = list(dict.fromkeys(signal.unit or signal.name for signal in signals))
    total = len(units) * (_ROW + _GAP) + _ROW * (len(units) == 1)
    layout: dict[str, Any] = {}
    for n, unit in enumerate(units):
        top = 1 - n / len(units)
        domain = [top - 1 / len(units) + _GAP / total * (n + 1 < len(units)), top]
        words = unit if any(signal.unit == unit for signal in signals) else "No unit"
        layout[f"yaxis{n + 2}"] = titled(words, domain=values(domain, 4), fixedrange=True)
    x, dots = clock_times(rows.index, timezone), single and len(rows) < 400
    traces = [
        line(x, [], signal.title, theme.series[n % 8], 1.2)
        | {
            "y": values(rows[signal.name], 5),
            "yaxis": f"y{units.index(signal.unit or signal.name) + 2}",
            "mode": "lines+markers" if dots else "lines",
            "marker": {"size": 4},
        }
        for n, signal in enumerate(signals)
    ]
    return figure(
        theme,
        [*_stop_bands(theme, stops, timezone), *traces],
        total + 90,
        hovermode="x",
        showlegend=True,
        legend={"traceorder": "normal"},
        xaxis=titled(f"Time ({timezone})", type="date", anchor=f"y{len(units) + 1}")
        | {"hoverformat": "%-d %b %Y %H:%M:%S" + ".%3f" * bool(rows.index.microsecond.any())},
        yaxis={"range": [0, 1], "visible": False, "fixedrange": True},
        **layout,
    )


def _stop_bands(theme: Theme, stops: pd.DataFrame, timezone: str) -> list[dict[str, Any]]:
    """The longest stops, as bands with a mark that tells the message."""
    if stops.empty:
        return []
    stops = stops.assign(end=stops["end"].fillna(stops["start"]))
    stops = stops.loc[(stops["end"] - stops["start"]).nlargest(MOST_STOPS).index]
    starts, ends = (clock_times(pd.DatetimeIndex(stops[end]), timezone) for end in ("start", "end"))
    x = [time for a, b in zip(starts, ends, strict=True) for time in (a, a, b, b, None)]
    bands = line(x, [0, 1, 1, 0, np.nan] * len(stops), "", theme.muted, 0, hoverinfo="skip")
    marks = line(starts, [0.98] * len(stops), "Logged stop", theme.muted, mode="markers")
    return [
        bands | {"fill": "toself", "fillcolor": faded(theme.muted, 0.18), "showlegend": False},
        marks
        | {"marker": {"symbol": "square", "size": 6, "color": theme.muted}}
        | {"text": [*map(text, stops["message"])], "hovertemplate": "%{text}<extra></extra>"},
    ]
