"""The controls of the Explore page, and the address that holds their choices.

`t1` and `s1` are the first turbine and signal. `assets/explore.js` puts each choice in the address.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
import pandas as pd
from dash import html

from analytics.errors import WindwatchError
from analytics.farm import Farm, Role
from analytics.farm.dates import as_time
from analytics.operation.load import neighbours
from analytics.reports.jobs.exploring import Series, Window
from dashboard.components.blocks import attributes, icon
from dashboard.view import View

MOST_SERIES = 8
_NUMBERS = range(1, MOST_SERIES + 1)


def series_query(series: Sequence[Series]) -> dict[str, str | None]:
    query = dict.fromkeys(f"{name}{n}" for n in _NUMBERS for name in "ts")
    for n, (turbine, signal) in zip(_NUMBERS, series, strict=False):
        query |= {f"t{n}": turbine, f"s{n}": signal.name}
    return query


def chosen_series(view: View) -> list[Series]:
    """Without a turbine of its own, a signal is of the one that the other pages show."""
    farm, query = view.farm, view.query
    turbine = view.turbine or farm.turbine_names[0]
    named = [(query.get(f"t{n}", turbine), query[f"s{n}"]) for n in _NUMBERS if f"s{n}" in query]
    if named:
        return [Series(farm.turbine(own).name, farm.signal(name)) for own, name in named]
    usual = [farm.main(Role.POWER), *farm.monitored[:1], farm.main(Role.AMBIENT_TEMPERATURE)]
    return [Series(turbine, signal) for signal in [*filter(None, usual)] or farm.signals[:1]]


def chosen_window(view: View) -> Window:
    """The `zoom`, on the farm's clock; else the clicked week; else the period."""
    calendar = view.farm.calendar
    if "zoom" not in view.query:
        days = view.week or view.period
        return Window(calendar.start(days), calendar.stop(days))
    first, _, last = view.query["zoom"].partition("..")
    zone, span = view.farm.timezone, view.farm.span
    start, stop = (
        max(_time(first, zone, True), calendar.start(span)),
        min(_time(last, zone, False), calendar.stop(span)),
    )
    if stop <= start:
        raise WindwatchError(f"{view.farm.name} has no data in this zoom. Choose other times.")
    return Window(start, stop)


def _time(text: str, timezone: str, early: bool) -> pd.Timestamp:
    """In the hour that comes twice, both passes are meant."""
    clock = as_time(text, "UTC").tz_localize(None)
    return clock.tz_localize(timezone, early, "shift_forward").tz_convert("UTC")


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
