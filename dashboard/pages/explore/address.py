"""What an address of the Explore page holds: `t1` and `s1` are the first turbine and signal."""

from collections.abc import Sequence

import pandas as pd

from analytics.errors import WindwatchError
from analytics.farm import Role
from analytics.farm.dates import as_time
from analytics.reports.jobs.exploring import Series, Window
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
