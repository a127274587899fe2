"""Temperature against what drives it, and against the peers at equal load."""

from collections.abc import Iterable

import pandas as pd

from analytics.farm import Event
from dashboard.figures.theme import (
    Figure,
    Theme,
    Trace,
    dates,
    faded,
    figure,
    line,
    titled,
    values,
)
from dashboard.figures.timelines import event_marks, one_legend


def load_curves(
    theme: Theme, curves: dict[str, pd.DataFrame], x_title: str, y_title: str
) -> Figure:
    """Medians, with a band that holds eight samples in ten."""
    styles = {
        "baseline": ("In training", theme.muted, "dash"),
        "peers": ("Peers, recent", theme.series[1], "dot"),
        "recent": ("Recent", theme.accent, "solid"),
    }
    traces: list[Trace] = []
    for key, (name, color, dash) in styles.items():
        if key in curves and len(curve := curves[key]):
            x = values(curve["x"])
            outline = line(x + x[::-1], [*curve["high"], *curve["low"][::-1]], name, color, 0)
            band = {
                "fill": "toself",
                "fillcolor": faded(color, 0.12),
                "showlegend": False,
                "hoverinfo": "skip",
            }
            traces += [outline | band, line(x, curve["median"], name, color, 2, dash)]
    return figure(theme, traces, 250, showlegend=True, xaxis=titled(x_title), yaxis=titled(y_title))


def above_peers(
    theme: Theme, history: pd.DataFrame, events: Iterable[Event], timezone: str
) -> Figure:
    x = dates(history.index)
    traces = [
        line(x, history["daily"], "Each day", faded(theme.muted, 0.5), mode="markers", yaxis="y2"),
        line(x, history["size"], "Median of 60 days", theme.accent, 2, yaxis="y2"),
        *event_marks(theme, events, "y", timezone),
    ]
    return figure(
        theme,
        one_legend(traces),
        250,
        showlegend=True,
        xaxis={"type": "date", "range": [x[0], x[-1]]},
        yaxis={"range": [0, 1], "visible": False, "fixedrange": True},
        yaxis2=titled("°C above the peers", overlaying="y", fixedrange=True),
    )
