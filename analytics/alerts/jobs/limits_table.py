"""Every sensor of every turbine on one day: headroom, difference from the peers, and trips."""

from dataclasses import dataclass
from datetime import date
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd

from analytics.alarms.jobs.investigation import RECENT_DAYS
from analytics.alarms.jobs.results import Results, active_fits, load_results
from analytics.alerts.jobs.watch_list import differences
from analytics.alerts.watch.differences import Difference, Kind
from analytics.detectors.condition import stops, trips
from analytics.detectors.jobs.keys import farm_key
from analytics.farm import DAY, Period, Signal
from analytics.operation.load import Headroom, headrooms
from analytics.problems import Family, Problem
from analytics.store import Workspace
from analytics.store.derived.memory import Memory
from analytics.store.derived.summaries import json_summary

_Headrooms = dict[str, list[Headroom]]  # by turbine, of each monitored sensor

_headrooms = Memory[_Headrooms](16)
_running_hours = Memory[dict[str, np.ndarray]](4)
_latest_headrooms = json_summary("headroom", _Headrooms)


@dataclass(frozen=True)
class TripSeries:
    """Stops at one temperature, the latest of them within the last 30 days."""

    turbine: str
    signal: str
    count: int
    temperature: float  # °C
    since: date


def condition_results(workspace: Workspace, farm: str) -> Results | None:
    fit = active_fits(workspace.farm(farm)).get(Family.CONDITION)
    return load_results(workspace, farm, fit.model) if fit else None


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


def trip_series(condition: Results, day: date) -> list[TripSeries]:
    """Those that are going on `day`, the most trips first."""
    found = []
    for key in condition.target_keys(problem=Problem.TRIPS):
        details, today = condition.bank[key].details, pd.Timestamp(day, tz="UTC")
        going = details["temperature"].loc[today].fillna(0) != 0
        for turbine in going.index[going]:
            temperature, days = (
                float(details[name].at[today, turbine]) for name in ("temperature", "days")
            )
            count = int(
                np.nan_to_num(condition.bank[key].size.loc[:today, turbine].ffill().iloc[-1])
            )
            since, signal = (today - round(days) * DAY).date(), condition.target(key).column
            found.append(TripSeries(turbine, signal, count, temperature, since))
    return sorted(found, key=lambda each: -each.count)


def trip_marks(condition: Results, turbine: str, sensor: Signal, day: date) -> pd.Series:
    """By time, the sensor's temperature at each trip that was known by `day`."""
    farm, today = condition.farm, pd.Timestamp(day, tz="UTC")
    details = condition.bank[trips.target(sensor).key].details
    level, age = (details[n].loc[:today, turbine].to_numpy() for n in ("temperature", "days"))
    going = np.flatnonzero(np.nan_to_num(level))
    if not len(going):
        return pd.Series([], farm.span.days[:0], dtype=float)
    running = [_running(condition)[peer] for peer in farm.peers(turbine)]
    own = stops.of_turbine(
        _days(condition, turbine), [sensor.name], reduce(or_, running) if running else None
    )
    start, hot = own.start[:, None], own.temperatures
    within = (start >= going - age[going]) & (start < going + 1)
    tripped = (within & (abs(hot - level[going]) <= trips.SAME)).any(axis=1)
    times = farm.span.start + pd.to_timedelta(own.start[tripped], "D").round("min")
    return pd.Series(hot[tripped, 0], times)


def _running(condition: Results) -> dict[str, np.ndarray]:
    """By turbine, each day's hours of running, as bits."""

    def load() -> dict[str, np.ndarray]:
        names = condition.farm.turbine_names
        return {n: _days(condition, n)["", "running"].fillna(0).to_numpy(int) for n in names}

    return _running_hours.get(condition.store, condition.fit.model, load)


def _days(condition: Results, turbine: str) -> pd.DataFrame:
    return condition.read_residuals.days(turbine).reindex(condition.farm.span.days)
