"""The Thresholds page's figures, as first drawn. `assets/preview.js` then moves the threshold."""

import numpy as np
import pandas as pd

from analytics.alarms import Assessment
from analytics.farm import Period
from dashboard.figures.theme import Figure, Theme, Trace, dates, faded, figure, line, titled, values
from dashboard.figures.timelines import event_marks, events_of, one_legend, shaded
from dashboard.words import score_words

BINS = 40


def trace_and_distribution(
    theme: Theme,
    results: Assessment,
    turbine: str,
    signal: str,
    period: Period,
    reach: tuple[float, float],
) -> Figure:
    """The indicator over time and, on the same scale, how often it takes each value."""
    bank = results.bank
    score, threshold = bank[signal].score[turbine], results.threshold(signal)[turbine]
    shown, x = score.loc[period.days], dates(period.days)
    traces = shaded(theme, x, shown, threshold, "Indicator")
    threshold_line = traces[0]  # hidden, since the handle below is drawn in its place
    threshold_line |= {"showlegend": False, "line": {"width": 0}}
    alarms = line(x, np.full(len(x), np.nan), "In alarm", theme.danger, 6, hoverinfo="skip")
    traces.append(alarms | {"mode": "lines+markers", "marker": {"size": 6}})  # one day shows too
    low, high = np.fmin(shown.min(), reach[0]), np.fmax(shown.max(), reach[1])
    edges = np.linspace(low, high, BINS + 1)
    training_days = score[bank.training.covers(score.index)]
    other_days = shown[~bank.training.covers(shown.index)]
    traces += [
        _histogram(training_days, edges, "Training days", faded(theme.muted, 0.45)),
        _histogram(other_days, edges, "Other days shown", faded(theme.accent, 0.5)),
    ]
    events = events_of(results.farm, turbine, results.target(signal).component, period)
    level = float(np.nan_to_num(threshold))
    handle = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": level,
        "y1": level,
        "line": {"color": theme.ink, "width": 2, "dash": "dash"},
    }
    pad = (high - low) * 0.04
    return figure(
        theme,
        one_legend(traces + event_marks(theme, events, "y2", results.farm.timezone)),
        330,
        barmode="overlay",
        bargap=0.08,
        dragmode=False,
        shapes=[handle],
        legend={"tracegroupgap": 0},
        xaxis={"type": "date", "domain": [0, 0.83], "range": [x[0], x[-1]], "fixedrange": True},
        xaxis2={"domain": [0.85, 1], "ticksuffix": "%", "fixedrange": True, "nticks": 3},
        yaxis=titled(
            score_words(bank.unit, results.target(signal).quantity),
            range=[low - pad, high + pad],
            fixedrange=True,
        ),
        yaxis2={"range": [0, 1], "visible": False, "overlaying": "y", "fixedrange": True},
    )


def _histogram(scores: pd.Series, edges: np.ndarray, name: str, color: str) -> Trace:
    counts = np.histogram(scores.dropna().clip(edges[0], edges[-1]), edges)[0]
    return {
        "type": "bar",
        "orientation": "h",
        "xaxis": "x2",
        "x": values(100 * counts / max(counts.sum(), 1), 1),
        "y": values((edges[1:] + edges[:-1]) / 2, 4),
        "name": name,
        "marker": {"color": color, "line": {"width": 0}},
        "hovertemplate": "%{x} of days<extra></extra>",
    }
