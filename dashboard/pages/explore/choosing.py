"""The controls of the Explore page. `assets/explore.js` puts each choice in the address."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from analytics.farm import Farm
from analytics.operation.load import neighbours
from analytics.reports.jobs.exploring import Series
from dashboard.components.blocks import attributes, icon
from dashboard.pages.explore.address import MOST_SERIES, series_query
from dashboard.view import View


def series_form(view: View, series: Sequence[Series], labels: Sequence[str] = ()) -> html.Div:
    """With `labels`, exactly so many series are chosen; else they can be added and removed."""
    farm = view.farm
    turbines = {name: name for name in farm.turbine_names}
    signals = {
        each.name: each.title + f" ({each.unit})" * bool(each.unit)
        for each in sorted(farm.signals, key=lambda each: (not each.is_input, each.title))
    }
    rows: list[Any] = []
    for n, each in enumerate(series[: len(labels) or None], start=1):
        rest = series_query([*series[: n - 1], *series[n:]])
        words = f"Remove {each.title}"
        remove = html.A(
            icon("x-lg"), href=view.url(**rest), title=words, **attributes(aria_label=words)
        )
        content = [
            html.Strong(labels[n - 1]) if labels else None,
            _select(f"t{n}", f"Turbine {n}", turbines, each.turbine),
            _select(f"s{n}", f"Signal {n}", signals, each.signal.name),
            remove if len(series) > 1 and not labels else None,
        ]
        rows.append(html.Div(content, className="series"))
    if not labels and len(series) < MOST_SERIES:
        more = {
            "Add a signal": other_signal(farm, series),
            "Add a turbine": other_turbine(farm, series),
        }
        links = [
            html.A(
                words,
                href=view.url(**series_query([*series, new])),
                className="btn btn-sm btn-quiet",
            )
            for words, new in more.items()
            if new
        ]
        rows.append(html.Div(links, className="tools"))
    return html.Div(rows, className="series-form")


def other_turbine(farm: Farm, series: Sequence[Series]) -> Series | None:
    """The last signal again, on a turbine that does not show it yet: a near peer if possible."""
    turbine, signal = series[-1]
    found = (Series(name, signal) for name in (*neighbours(farm, turbine), *farm.turbine_names))
    return next((each for each in found if each not in series), None)


def other_signal(farm: Farm, series: Sequence[Series]) -> Series | None:
    found = (Series(series[-1].turbine, signal) for signal in (*farm.monitored, *farm.signals))
    return next((each for each in found if each not in series), None)


def _select(name: str, label: str, options: Mapping[str, str], value: str) -> html.Label:
    choices = [{"value": key, "label": words} for key, words in options.items()]
    box = dbc.Select(choices, value, name=name, size="sm")
    return html.Label([html.Span(label, className="visually-hidden"), box])
