"""The trips that the `condition` detector has found."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from analytics.alarms.jobs.results import Results, active_fits, load_results
from analytics.detectors.condition import trips
from analytics.farm import Signal, day_label
from analytics.problems import Family, Problem
from analytics.store import Workspace
from analytics.store.derived import derived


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


def trip_keys(condition: Results) -> list[str]:
    """List the targets that count trips: one for each sensor."""
    return condition.target_keys(problem=Problem.TRIPS)


def trip_series(condition: Results, day: date) -> list[TripSeries]:
    """List the series of trips that are going on `day`, the most trips first."""
    today = day_label(day)
    found = []
    for key in trip_keys(condition):
        indicator, signal = condition.bank[key], condition.target(key).column
        temperatures = indicator.details["temperature"].loc[today].fillna(0)
        for turbine, temperature in temperatures[temperatures != 0].items():
            latest_count = indicator.size.loc[:today, turbine].ffill().iloc[-1]
            count = int(np.nan_to_num(latest_count))
            age = float(indicator.details["days"].at[today, turbine])
            since = day - timedelta(round(age))
            found.append(TripSeries(turbine, signal, count, float(temperature), since))
    return sorted(found, key=lambda each: -each.count)


def trip_marks(condition: Results, turbine: str, sensor: Signal, day: date) -> pd.Series:
    """By time, the sensor's temperature at each trip that was known by `day`."""
    farm, today = condition.farm, day_label(day)
    details = condition.bank[trips.target(sensor).key].details
    level, age = (details[n].loc[:today, turbine].to_numpy() for n in ("temperature", "days"))
    going = np.flatnonzero(np.nan_to_num(level))
    if not len(going):
        return pd.Series([], farm.span.days[:0], dtype=float)
    running = [_running(condition)[peer] for peer in farm.peers(turbine)]
    day_hours = farm.calendar.hours(farm.span)
    own = trips.read_stops(_days(condition, turbine), day_hours, [sensor.name], running)
    # Stops by the days on which a series was going: a trip is within one, and at its temperature.
    stop_day, hot = own.day[:, None], own.temperatures
    within = (stop_day >= going - age[going]) & (stop_day <= going)
    tripped = (within & (abs(hot - level[going]) <= trips.SAME)).any(axis=1)
    times = farm.calendar.start(farm.span) + pd.to_timedelta(own.start[tripped], "h").round("min")
    return pd.Series(hot[tripped, 0], times)


@derived(keep=4)
def _running(condition: Results) -> dict[str, np.ndarray]:
    """By turbine, its `trips.running_hours`."""
    names, calendar = condition.farm.turbine_names, condition.farm.calendar
    return {name: trips.running_hours(_days(condition, name), calendar) for name in names}


def _days(condition: Results, turbine: str) -> pd.DataFrame:
    return condition.read_residuals.days(turbine).reindex(condition.farm.span.days)
