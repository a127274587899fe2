"""Energy made and lost, and a turbine's binned curves."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.farm.calendar import mondays
from analytics.operation.curves import Curve
from analytics.production.jobs.performance import Comparison
from analytics.production.totals import LOSSES
from dashboard.figures.heatmaps import WEEK_MS
from dashboard.figures.theme import Figure, Theme, Trace, dates, figure, line, text, titled, values
from dashboard.words import number

CURVE_HEIGHT = 270
LEAST_SCALE = 1.0  # MWh at the dark end, so that a few kWh do not look like a large loss


def waterfall(theme: Theme, totals: pd.Series, height: int = 290) -> Figure:
    """From possible to actual energy. The axis is cut, so that small losses can be seen."""
    possible, actual = totals["possible_kwh"] / 1000, totals["energy_kwh"] / 1000
    lost = totals[list(LOSSES)].to_numpy(float) / 1000
    room = max(possible - actual, abs(possible) / 50, 0.1)
    low = max(min(actual, 0), actual - room / 2)
    names = ["Possible", *LOSSES.values(), "Actual"]
    amounts = [possible, *-lost, actual]
    bars = {
        "type": "waterfall",
        "orientation": "h",
        "y": names,
        "x": values(amounts, 3),
        "measure": ["absolute", *["relative"] * len(lost), "total"],
        "hoverinfo": "skip",
        "totals": {"marker": {"color": theme.accent}},
        "decreasing": {"marker": {"color": theme.series[2]}},
        "connector": {"line": {"color": theme.muted, "width": 0.5}},
    }
    labels = [
        {"text": number(amount), "y": name, "x": 1, "xref": "paper", "xanchor": "right"}
        | {"xshift": 66, "showarrow": False, "font": {"color": theme.ink}}
        for name, amount in zip(names, amounts, strict=True)
    ]
    title = "MWh" + " (the axis does not start at 0)" * bool(low > 0)
    return figure(
        theme,
        [bars],
        height,
        margin={"t": 4, "r": 70},
        annotations=labels,
        xaxis=titled(title, range=[low, possible + room / 50], fixedrange=True, tickformat=",~r"),
        yaxis={"autorange": "reversed", "fixedrange": True, "ticklabelstandoff": 6, "dtick": 1},
    )


def weekly_losses(theme: Theme, daily: pd.DataFrame, links: Sequence[str] = ()) -> Figure:
    """Turbines by weeks of lost energy. A week without data is grey, with a cross."""
    turbines = list(daily["turbine"].unique())
    keys = [daily["turbine"], mondays(pd.DatetimeIndex(daily["date"]))]
    sums = daily.groupby(keys)[[*LOSSES, "hours_recorded"]].sum()
    parts = sums[list(LOSSES)] / 1000
    lost = parts.sum(axis=1).where(sums["hours_recorded"] > 0)
    most = ("Mostly " + parts.idxmax(axis=1).map(LOSSES).str.lower()).where(lost > 0, "")
    table, words = (s.unstack().loc[turbines] for s in (lost, most.mask(lost.isna(), "No data")))
    rows, weeks = [text(name) for name in turbines], pd.DatetimeIndex(table.columns)
    row_height = max(int(np.clip(330 // len(rows), 11, 30)), 90 // len(rows))
    shades = len(theme.heat) - 1
    cells = {
        "type": "heatmap",
        "x": dates(weeks),
        "y": rows,
        "z": values(table, 2),
        "customdata": words.to_numpy().tolist(),
        "xperiod": WEEK_MS,
        "xperiod0": "2024-01-01",  # a Monday
        "xperiodalignment": "middle",
        "zmin": 0,
        "zmax": float(np.fmax(lost.max(), LEAST_SCALE)),
        "xgap": 1,
        "ygap": 1,
        # By the square root, so that one long outage does not hide every other loss.
        "colorscale": [[(n / shades) ** 2, color] for n, color in enumerate(theme.heat)],
        "colorbar": {
            "title": {"text": "MWh lost", "side": "right"},
            "thickness": 10,
            "outlinecolor": theme.absent,
            "ypad": 0,
        },
        "hovertemplate": "<b>%{y}</b>, week of %{x|%-d %b %Y}<br>%{z:.1f} MWh lost<br>"
        "%{customdata}<extra></extra>",
    }
    row, week = np.nonzero(table.isna().to_numpy())
    absent = {
        "type": "scatter",
        "mode": "markers",
        "name": "No data",
        "x": dates(weeks[week] + pd.Timedelta(days=3)),
        "y": [rows[n] for n in row],
        "marker": {"symbol": "x-thin", "size": 5, "line": {"color": theme.muted, "width": 1}},
        "hoverinfo": "skip",
    }
    ends = dates(weeks[[0, -1]] + pd.to_timedelta([0, 7], "D"))
    plain = {"showgrid": False, "fixedrange": True}
    return figure(
        theme,
        [cells, absent],
        row_height * len(rows) + 70,
        plot_bgcolor=theme.absent,
        showlegend=bool(len(row)),
        margin={"t": 24},
        xaxis={"type": "date", "range": ends} | plain,
        yaxis={"type": "category", "range": [len(rows) - 0.5, -0.5], "dtick": 1}
        | {
            "ticklabelstandoff": 6,
            "tickfont": {"color": theme.ink, "size": min(12, row_height - 2)},
        }
        | plain,
        meta={"rows": rows, "links": list(links)},
    )


def curves(theme: Theme, seen: Comparison) -> list[Figure]:
    """Power, its difference, pitch and speed; each only if the turbine has that curve."""
    kw, wind, power = seen.rated_kw, "Wind speed at 15 °C (m/s)", "Power (kW)"
    looks = (
        (seen.peers, "Neighbours", theme.series[1], "dash"),
        (seen.past, "Training period", theme.series[2], "dot"),
        (seen.now, seen.turbine, theme.accent, "solid"),
    )

    def traces(name: str, x_scale: float, y_scale: float) -> list[Trace]:
        return [
            line(
                values(np.multiply(c.x, x_scale)), np.multiply(c.y, y_scale), words, color, 2, dash
            )
            for each, words, color, dash in looks
            if getattr(seen.now, name) and (c := getattr(each, name))
        ]

    def apart(own: Curve) -> list[Trace]:
        x = np.array(own.x)
        return [
            line(values(x), (own.y - each.load(x)) * kw, f"Against {words.lower()}", color, 2, dash)
            for each, words, color, dash in looks[:2]
            if each.load
        ]

    plots = (
        (traces("load", 1, kw), wind, power),
        (apart(seen.now.load) if seen.now.load else [], wind, "Difference in power (kW)"),
        (traces("pitch", kw, 1), power, "Pitch (°)"),
        (traces("speed", kw, 1), power, f"{seen.speed.title if seen.speed else ''} (rpm)"),
    )
    return [
        figure(
            theme,
            lines,
            CURVE_HEIGHT,
            xaxis=titled(x),
            yaxis=titled(y),
            hovermode="x",
            showlegend=True,
        )
        for lines, x, y in plots
        if lines
    ]
