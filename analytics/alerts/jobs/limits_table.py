"""Every sensor of every turbine on one day: its headroom, and its difference from the peers."""

from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.jobs.investigation import RECENT_DAYS
from analytics.alarms.jobs.results import Results
from analytics.alerts.jobs.watch_list import differences
from analytics.alerts.watch.differences import Difference, Kind
from analytics.detectors.jobs.keys import farm_key
from analytics.farm import Period
from analytics.operation.load import Headroom, headrooms
from analytics.store.derived.memory import Memory
from analytics.store.derived.summaries import json_summary

_Headrooms = dict[str, list[Headroom]]  # by turbine, of each monitored sensor

_headrooms = Memory[_Headrooms](16)
_latest_headrooms = json_summary("headroom", _Headrooms)


def headroom_table(results: Results, day: date) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sensors by turbines, °C: the temperature at rated load, and its room to the lowest limit."""
    farm, store, rated = results.farm, results.store, results.model.rated_kw
    period, names = Period.ending(day, RECENT_DAYS), [sensor.name for sensor in farm.monitored]

    def work_out() -> _Headrooms:
        return {
            name: headrooms(farm, name, farm.monitored, period, rated.get(name))
            for name in farm.turbine_names
        }

    def load() -> _Headrooms:
        if day != farm.span.last:
            return work_out()
        return _latest_headrooms.get(store, (farm_key(farm), period, rated), work_out)

    found = _headrooms.get(store, (results.fit.model, day), load).items()
    hot = {name: [each.at_rated_load for each in own] for name, own in found}
    room = {
        name: [each.to_trip if each.to_warning is None else each.to_warning for each in own]
        for name, own in found
    }
    return pd.DataFrame(hot, names, dtype=float), pd.DataFrame(room, names, dtype=float)


def peers_table(results: Results, day: date) -> pd.DataFrame:
    """Sensors by turbines, °C above the peers at equal load. NaN without recent load."""
    farm, today = results.farm, (day - results.farm.span.first).days
    rows = {
        name: np.where(level.measured[today], level.size[today], np.nan)
        for name, level in _levels(results).items()
    }
    return pd.DataFrame(rows, farm.turbine_names).T.loc[[s.name for s in farm.monitored]]


def peer_history(results: Results, turbine: str, signal: str, period: Period) -> pd.DataFrame:
    """By day, °C above the peers at equal load: the `daily` value, and the watch list's `size`."""
    level, place = _levels(results)[signal], results.farm.turbine_names.index(turbine)
    size = np.where(level.measured[:, place], level.size[:, place], np.nan)
    table = pd.DataFrame({"daily": level.daily[:, place], "size": size}, results.farm.span.days)
    return table.reindex(period.days)


def _levels(results: Results) -> dict[str, Difference]:
    return {
        sensor.name: part
        for each in differences(results)
        if each.kind is Kind.LEVEL
        for sensor, part in zip(each.sensors, each.parts, strict=True)
    }
