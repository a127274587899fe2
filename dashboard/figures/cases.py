"""The figures of a case study (Raymond et al. 2023, figures 2 to 5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from analytics.evaluation.cases import Case
from analytics.evaluation.roc import MARKED_FPR, Roc
from analytics.farm import Period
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
from dashboard.figures.timelines import event_marks

CURVE_POINTS = 150


@dataclass(frozen=True)
class Curve:
    name: str
    roc: Roc
    main: bool  # drawn solid; a member is dashed
    color: str


def case_timeline(
    theme: Theme, case: Case, scores: pd.DataFrame, threshold: float, y_title: str, shown: Period
) -> Figure:
    """The first column is the indicator, the others its members. Shapes 0 and 1 are H0 and H1."""
    x = dates(shown.days)
    main, *members = scores.reindex(shown.days).items()
    traces = [
        line(x, score, name, theme.series[n % 7 + 1], 1, opacity=0.55)
        for n, (name, score) in enumerate(members)
    ]
    traces += [
        line(x, main[1], main[0], theme.accent, 1.8),
        line([x[0], x[-1]], [threshold] * 2, "Threshold", theme.ink, 1, "dash", hoverinfo="skip"),
        *event_marks(theme, [case.event], "y2"),
    ]
    shapes = [
        {
            "type": "rect",
            "x0": str(period.first),
            "x1": str(period.last),
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "fillcolor": faded(color, 0.1),
            "line": {"color": faded(color, 0.6), "width": 1},
            "label": {"text": name, "textposition": "bottom left", "font": {"color": color}},
        }
        for name, period, color in (
            ("Healthy (H0)", case.healthy, theme.good),
            ("Faulty (H1)", case.faulty, theme.danger),
        )
    ]
    return figure(
        theme,
        traces,
        320,
        shapes=shapes,
        hovermode="x unified",
        xaxis={"type": "date", "range": [x[0], x[-1]], "hoverformat": "%-d %b %Y"},
        yaxis=titled(y_title, fixedrange=True),
        yaxis2={"range": [0, 1], "visible": False, "overlaying": "y", "fixedrange": True},
    )


def roc_curves(theme: Theme, curves: Sequence[Curve], kind: Literal["tpr", "adt"]) -> Figure:
    """Detection against false positives, with each curve's point at 5% marked."""
    scale = 100 if kind == "tpr" else 1
    traces: list[Trace] = []
    if kind == "tpr":
        traces.append(
            line([0, 100], [0, 100], "Chance", faded(theme.muted, 0.5), 1, "dot", showlegend=False)
        )
    for curve in curves:
        fpr, gain = 100 * curve.roc.fpr, scale * getattr(curve.roc, kind)
        kept = np.unique(
            np.r_[
                np.linspace(0, len(fpr) - 1, CURVE_POINTS).astype(int),
                np.flatnonzero(np.diff(curve.roc.adt)),
            ]
        )
        style = (2.2, "solid") if curve.main else (1.1, "dash")
        group = {"legendgroup": text(curve.name)}
        traces.append(line(values(fpr[kept]), gain[kept], curve.name, curve.color, *style) | group)
        at = [curve.roc.marked]
        point = {
            "mode": "markers",
            "marker": {"color": curve.color, "size": 7},
            "showlegend": False,
        }
        traces.append(line(values(fpr[at]), gain[at], curve.name, curve.color) | group | point)
    y_title = "Faulty days flagged (TPR, %)" if kind == "tpr" else "Days of warning (ADT)"
    guide = {
        "type": "line",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": theme.muted, "width": 1, "dash": "dot"},
    }
    return figure(
        theme,
        traces,
        300,
        shapes=[guide | dict.fromkeys(("x0", "x1"), 100 * MARKED_FPR)],
        legend={"tracegroupgap": 0},
        xaxis=titled("Healthy days flagged (FPR, %)", range=[-2, 101]),
        yaxis=titled(y_title, rangemode="tozero"),
    )
