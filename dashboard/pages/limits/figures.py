"""The table of sensors by turbines, and one sensor's difference from the peers over time."""

from dataclasses import dataclass

import numpy as np

from dashboard.figures.theme import Figure, Theme, figure, text, values

ROW, COLUMN, LABELS = 24, 54, 180  # pixels


@dataclass(frozen=True)
class Cell:
    shade: float  # 0 to 1; NaN where there is no figure
    words: str
    hover: str
    link: str


def sensor_table(
    theme: Theme, cells: list[list[Cell]], sensors: list[str], turbines: list[str]
) -> Figure:
    """`cells` are sensors by turbines. Each shows its figure, so colour is not the only cue."""
    x, y = list(range(len(turbines))), list(range(len(sensors)))
    shades = np.array([[cell.shade for cell in row] for row in cells])
    heatmap = {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": values(np.nan_to_num(shades.clip(0, 1), nan=-1)),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [
            [0, theme.absent],
            [0.49, theme.absent],
            *([0.5 + n / 8, color] for n, color in enumerate(theme.heat)),
        ],
        "showscale": False,
        "xgap": 1,
        "ygap": 1,
        "text": [[cell.words for cell in row] for row in cells],
        "texttemplate": "%{text}",
        "textfont": {"size": 11},
        "hovertext": [[text(cell.hover).replace("\n", "<br>") for cell in row] for row in cells],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }

    def axis(places: list[int], names: list[str]) -> dict[str, object]:
        ticks = {"tickvals": places, "ticktext": [text(name) for name in names]}
        plain = {"showgrid": False, "zeroline": False, "fixedrange": True, "ticks": ""}
        return ticks | plain | {"tickfont": {"color": theme.ink, "size": 11}}

    return figure(
        theme,
        [heatmap],
        ROW * len(sensors) + 44,
        xaxis=axis(x, turbines) | {"side": "top"},
        yaxis=axis(y, sensors) | {"range": [len(sensors) - 0.5, -0.5], "ticklabelstandoff": 6},
        plot_bgcolor=theme.grid,
        meta={
            "cells": [[cell.link for cell in row] for row in cells],
            "width": LABELS + COLUMN * len(turbines),
        },
    )
