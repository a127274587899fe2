"""What the selectors kept, and what the GRU answers."""

from collections.abc import Mapping

import pandas as pd

from analytics.classifier.record import Classifier, Confusion, SelectorResult
from dashboard.figures.theme import Figure, Theme, dates, faded, figure, line, text, titled, values
from dashboard.pages.models.research.neural_figures import heat_cells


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
    """Shaded by the share of each true class, as one is far rarer than the other."""
    counts = [[confusion.quiet, confusion.false_alarms], [confusion.missed, confusion.caught]]
    classes = ["Healthy", "Faulty"]
    cells = heat_cells(theme, classes, classes, [[100 * n / sum(r) for n in r] for r in counts])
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
    theme: Theme, classifier: Classifier, turbine: str, probability: pd.Series
) -> Figure:
    """One turbine's daily mean, over its labelled faults and the days that were learned from."""
    x = dates(probability.index)
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    shapes = [
        band
        | {"x0": f"{each.start:%F %R}", "x1": f"{each.stop:%F %R}", "line": _outline(theme.warning)}
        | {"fillcolor": faded(theme.warning, 0.18)}
        for each in classifier.episodes
        if each.turbine == turbine
    ]
    if turbine in classifier.test_from:
        cut = f"{classifier.test_from[turbine]:%F %R}"
        label = {"text": " Test →", "textposition": "end", "textangle": 0}
        shapes.append(
            band
            | {"type": "line", "x0": cut, "x1": cut, "line": _outline(theme.ink) | {"dash": "dash"}}
            | {"label": label | {"xanchor": "left", "yanchor": "bottom", "font": {"size": 11}}}
        )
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
