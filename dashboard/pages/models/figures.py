"""What a model learned."""

import pandas as pd

from analytics.detectors import Formula
from analytics.farm import Farm
from dashboard.figures.theme import Figure, Theme, faded, figure, text, titled, values
from dashboard.words import with_unit


def selection_steps(theme: Theme, farm: Farm, formula: Formula, unit: str) -> Figure:
    """The error after each input was added, beside the next best input's."""
    steps = [f"{n}. {text(farm.signal(name).title)}" for n, name in enumerate(formula.inputs, 1)]
    others = [text(farm.signal(c.runner_up).title) if c.runner_up else "" for c in formula.choices]
    bar = {
        "type": "bar",
        "orientation": "h",
        "y": steps,
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    chosen = {
        "name": "With the input chosen",
        "x": values([choice.error for choice in formula.choices]),
        "texttemplate": with_unit("%{x:.2f}", unit),
        "marker": {"color": theme.accent},
    }
    next_best = {
        "name": "With the next best",
        "x": values([choice.runner_up_error for choice in formula.choices]),
        "text": others,
        "texttemplate": with_unit("%{x:.2f}", unit) + ", %{text}",
        "marker": {"color": faded(theme.muted, 0.35)},
    }
    longest = max(max(choice.error, choice.runner_up_error or 0) for choice in formula.choices)
    return figure(
        theme,
        [bar | chosen, bar | next_best],
        90 + 52 * len(steps),
        xaxis=titled(
            f"Mean absolute error, median over turbines ({unit})",
            range=[0, 1.9 * longest],
            fixedrange=True,
        ),
        yaxis={
            "autorange": "reversed",
            "fixedrange": True,
            "ticklabelstandoff": 6,
            "tickfont": {"color": theme.ink},
        },
    )


def noise_by_signal(theme: Theme, pm: pd.DataFrame, unit: str) -> Figure:
    """PM for each target (rows), a mark for each turbine (columns)."""
    titles = [text(title) for title in pm.index]
    bars = {
        "type": "bar",
        "x": titles,
        "y": values(pm.mean(axis=1)),
        "name": "Farm mean",
        "marker": {"color": faded(theme.accent, 0.45)},
        "hovertemplate": with_unit("%{x}: %{y}", unit) + "<extra></extra>",
    }
    each = pm.set_axis(titles).stack()
    marks = {
        "type": "scatter",
        "mode": "markers",
        "x": list(each.index.get_level_values(0)),
        "y": values(each),
        "text": [text(name) for name in each.index.get_level_values(1)],
        "name": "Turbines",
        "marker": {"color": theme.ink, "size": 4},
        "hovertemplate": with_unit("%{text}: %{y}", unit) + "<extra></extra>",
    }
    xaxis = {"type": "category", "fixedrange": True, "tickangle": -30}
    xaxis["range"] = [-0.6, max(len(titles), 8) - 0.4]  # one bar must not fill the width
    return figure(
        theme, [bars, marks], 270, xaxis=xaxis, yaxis=titled(f"PM ({unit})", fixedrange=True)
    )
