"""Which turbines log which messages."""

import pandas as pd

from dashboard.figures.theme import Figure, Theme, faded, figure, text, values

_LABEL = 34  # characters
_MOST_NUMBERED = 16  # turbines; more leave no room for a number in each cell


def message_heatmap(theme: Theme, counts: pd.DataFrame, links: list[str]) -> Figure:
    """Messages by turbines, coloured by each turbine's share of the message's entries."""
    color, positions = theme.series[1], list(range(len(counts)))
    labels = [text(m if len(m) <= _LABEL else m[: _LABEL - 1] + "…") for m in counts.index]
    cells = {
        "type": "heatmap",
        "x": [text(name) for name in counts.columns],
        "y": positions,
        "z": values(100 * counts.div(counts.sum(axis=1), axis=0), 0),
        "text": [[f"{count:,}" for count in row] for row in counts.to_numpy()],
        "texttemplate": "%{text}" if len(counts.columns) <= _MOST_NUMBERED else "",
        "textfont": {"color": theme.ink},
        "customdata": [[text(message)] * len(counts.columns) for message in counts.index],
        "zmin": 0,
        "zmax": 100,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[0, faded(color, 0.04)], [1, faded(color, 0.6)]],
        "showscale": False,
        "hovertemplate": "<b>%{x}</b>: %{customdata}<br>%{text} entries, %{z}% of the farm's"
        "<extra></extra>",
    }
    fixed = {"showgrid": False, "zeroline": False, "fixedrange": True, "automargin": True}
    return figure(
        theme,
        [cells],
        26 * len(counts) + 50,
        margin={"t": 8},
        xaxis={"type": "category", "side": "top", **fixed},
        yaxis={"range": [len(counts) - 0.5, -0.5], "tickvals": positions, "ticktext": labels}
        | {"ticklabelstandoff": 6, "tickfont": {"color": theme.ink}, **fixed},
        meta={"rows": positions, "links": links},
    )
