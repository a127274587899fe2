"""An alert's evidence, drawn from its own snapshot."""

from datetime import date

import numpy as np
import pandas as pd

from analytics.alerts.alert import Trace
from dashboard.figures.theme import Figure, Theme, dates, faded, figure, line, text, titled, values


def evidence_plot(
    theme: Theme, trace: Trace, unit: str, repaired: date | None = None, height: int = 250
) -> Figure:
    x = dates(pd.date_range(trace.first, periods=len(trace.values)))
    sizes = np.array(trace.values, float)
    alarms = {
        "type": "bar",
        "x": x,
        "y": values(np.where(trace.in_alarm, sizes, np.nan)),
        "name": "In alarm",
        "marker": {"color": faded(theme.danger, 0.3), "line": {"width": 0}},
        "hoverinfo": "skip",
    }
    hover = f"%{{y:+.1f}} {text(unit)}<extra></extra>"
    daily = line(x, sizes, "Daily", theme.accent, 1.8, hovertemplate=hover)
    traces = [alarms, daily | {"mode": "lines+markers", "marker": {"size": 3}}]
    if repaired:
        ends = [min(0, np.nanmin(sizes)), np.nanmax(sizes)]
        traces.append(line([str(repaired)] * 2, ends, "Repair", theme.good, 2, "dot"))
    return figure(
        theme,
        traces,
        height,
        bargap=0,
        hovermode="x",
        xaxis={"type": "date", "hoverformat": "%-d %b %Y", "fixedrange": True},
        yaxis=titled(f"Actual minus expected ({text(unit)})", rangemode="tozero", fixedrange=True),
    )
