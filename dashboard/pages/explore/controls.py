"""The controls of the Explore page, and the address that holds their choices.

`t1` and `s1` are the first turbine and signal. `assets/explore.js` puts each choice in the address.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
import pandas as pd
from dash import html

from analytics.errors import WindwatchError
from analytics.farm import Farm, Role, as_time
from analytics.operation import nearest_peers
from analytics.reports import Series, Window
from dashboard.components.blocks import attributes, icon
from dashboard.pages.explore.figures import with_unit
from dashboard.view import View

MOST_SERIES = 8
_NUMBERS = range(1, MOST_SERIES + 1)


def series_query(series: Sequence[Series]) -> dict[str, str | None]:
    """Write the series as parts of an address. The unused numbers are None, which clears them."""
    query = dict.fromkeys(f"{name}{n}" for n in _NUMBERS for name in "ts")
    for n, (turbine, signal) in zip(_NUMBERS, series, strict=False):
        query |= {f"t{n}": turbine, f"s{n}": signal.name}
    return query


def chosen_series(view: View) -> list[Series]:
    """Read the series from the address, or else give the usual ones.

    A signal with no turbine of its own is of the turbine that the other pages show.
    """
    farm, query = view.farm, view.query
    turbine = view.turbine or farm.turbine_names[0]
    named = [(query.get(f"t{n}", turbine), query[f"s{n}"]) for n in _NUMBERS if f"s{n}" in query]
    if named:
        return [Series(farm.turbine(own).name, farm.signal(name)) for own, name in named]
    usual = [farm.main(Role.POWER), *farm.monitored[:1], farm.main(Role.AMBIENT_TEMPERATURE)]
    signals = [signal for signal in usual if signal] or farm.signals[:1]
    return [Series(turbine, signal) for signal in signals]


def chosen_window(view: View) -> Window:
    """Give the time to show: the `zoom`, on the farm's clock; else the week; else the period."""
    calendar = view.farm.calendar
    if "zoom" not in view.query:
        days = view.week or view.period
        return Window(calendar.start(days), calendar.stop(days))
    first, _, last = view.query["zoom"].partition("..")
    zone, span = view.farm.timezone, view.farm.span
    start = max(_time(first, zone, early=True), calendar.start(span))
    stop = min(_time(last, zone, early=False), calendar.stop(span))
    if stop <= start:
        raise WindwatchError(f"{view.farm.name} has no data in this zoom. Choose other times.")
    return Window(start, stop)


def _time(text: str, timezone: str, early: bool) -> pd.Timestamp:
    """Read a time on the farm's clock. In the hour that comes twice, `early` takes the first."""
    clock = as_time(text, "UTC").tz_localize(None)
    return clock.tz_localize(timezone, ambiguous=early, nonexistent="shift_forward").tz_convert(
        "UTC"
    )


def series_form(view: View, series: Sequence[Series], labels: Sequence[str] = ()) -> html.Div:
    """Draw a row of choices for each series.

    With `labels` there is one row for each label. Without, series can be added and removed.
    """
    farm = view.farm
    turbines = {name: name for name in farm.turbine_names}
    inputs_first = sorted(farm.signals, key=lambda each: (not each.is_input, each.title))
    signals = {each.name: with_unit(each.title, each.unit) for each in inputs_first}
    shown = series[: len(labels)] if labels else series
    removable = len(series) > 1 and not labels
    rows: list[Any] = []
    for index, each in enumerate(shown):
        number = index + 1
        content = [
            html.Strong(labels[index]) if labels else None,
            _select(f"t{number}", f"Turbine {number}", turbines, each.turbine),
            _select(f"s{number}", f"Signal {number}", signals, each.signal.name),
            _remove_link(view, series, index) if removable else None,
        ]
        rows.append(html.Div(content, className="series"))
    if not labels and len(series) < MOST_SERIES:
        rows.append(_add_links(view, series))
    return html.Div(rows, className="series-form")


def _remove_link(view: View, series: Sequence[Series], index: int) -> html.A:
    rest = [*series[:index], *series[index + 1 :]]
    href = view.url(**series_query(rest))
    words = f"Remove {series[index].title}"
    return html.A(icon("x-lg"), href=href, title=words, **attributes(aria_label=words))


def _add_links(view: View, series: Sequence[Series]) -> html.Div:
    additions = {
        "Add a signal": other_signal(view.farm, series),
        "Add a turbine": other_turbine(view.farm, series),
    }
    links = []
    for words, new in additions.items():
        if new:
            href = view.url(**series_query([*series, new]))
            links.append(html.A(words, href=href, className="btn btn-sm btn-quiet"))
    return html.Div(links, className="tools")


def other_turbine(farm: Farm, series: Sequence[Series]) -> Series | None:
    """Give the last signal on a turbine that does not show it yet: a near peer if possible."""
    turbine, signal = series[-1]
    found = (Series(name, signal) for name in (*nearest_peers(farm, turbine), *farm.turbine_names))
    return next((each for each in found if each not in series), None)


def other_signal(farm: Farm, series: Sequence[Series]) -> Series | None:
    """Give a signal that the last turbine does not show yet: a monitored one if possible."""
    found = (Series(series[-1].turbine, signal) for signal in (*farm.monitored, *farm.signals))
    return next((each for each in found if each not in series), None)


def _select(name: str, label: str, options: Mapping[str, str], value: str) -> html.Label:
    choices = [{"value": key, "label": words} for key, words in options.items()]
    box = dbc.Select(choices, value, name=name, size="sm")
    return html.Label([html.Span(label, className="visually-hidden"), box])
