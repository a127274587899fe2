"""Sudden stops and derates from production, each with the temperatures at that moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.farm import Calendar
from analytics.farm.steps import Steps, most_before
from analytics.farm.tables import Column, stacked
from analytics.operation.screening import Screened

LEAST_LOAD = 0.5  # of rated power, just before
DROP = 0.6  # of that load: below this, the turbine was stopped or derated
LEAST_WIND = 5.0  # m/s, after a stop; a parked turbine's anemometer reads low
SAME_WIND = 0.9  # of the wind before: with as much, a fall in power is a derate
BEFORE = 2  # samples. A stop falls within a sample, whose mean is then part of each state
MOST_A_DAY = 4  # that are kept


@dataclass(frozen=True)
class Stops:
    """Of one turbine, in order. Times are in hours from the farm's first midnight."""

    day: np.ndarray  # on which each starts, from 0
    start: np.ndarray
    end: np.ndarray
    temperatures: np.ndarray  # stops by sensors, °C
    day_ends: np.ndarray  # of every day of the farm


def daily(data: Screened, wind: np.ndarray | None, steps: Steps) -> dict[Column, np.ndarray]:
    """Each day's first stops in numbered columns, and their links to other days and turbines."""
    down, last = data.stopped.to_numpy() | data.derated.to_numpy(), len(steps.day) - 1
    # For each sample, the hour of its day at which the turbine next runs freely.
    # If it does not that day, this is the day's end.
    runs = np.minimum.accumulate(np.where(down, last, np.arange(last + 1))[::-1])[::-1]
    runs_today = ~down[runs] & (steps.day[runs] == steps.day)
    free = np.where(runs_today, steps.hour[runs], steps.day_hours[steps.day])
    at = np.flatnonzero(_begins(data, down, wind))
    number = np.arange(len(at)) - steps.day[at].searchsorted(steps.day[at])
    at, number = at[number < MOST_A_DAY], number[number < MOST_A_DAY]
    hot = np.fmax.reduce(data.values.to_numpy()[(at - np.arange(BEFORE + 1)[:, None]).clip(0)])
    table = np.full((MOST_A_DAY, 2 + hot.shape[1], len(steps.day_starts)), np.nan)
    table[number, :, steps.day[at]] = np.column_stack([steps.hour[at], free[at], hot])
    ran_throughout = np.logical_and.reduceat(data.producing.to_numpy(), steps.hour_starts)
    packed = np.packbits(steps.hours_by_day(ran_throughout, absent=False), axis=1)
    return {
        ("", "restart"): free[steps.day_starts],
        **dict(zip(_numbered(list(data.values)), np.concatenate(table), strict=True)),
        **dict(zip(_running_columns(steps.most_hours), packed.T, strict=True)),
    }


def running_hours(days: pd.DataFrame, calendar: Calendar) -> np.ndarray:
    """By day, the hours that a turbine ran throughout, as `np.packbits` gives them."""
    packed = stacked([days], _running_columns(calendar.most_hours))[:, 0]
    return np.nan_to_num(packed).astype(np.uint8)


def _running_columns(hours: int) -> list[Column]:
    return [("", f"running from {hour} h") for hour in range(0, hours, 8)]  # a byte each


def _numbered(sensors: Sequence[str]) -> list[Column]:
    parts = [("", "start"), ("", "end"), *((name, "stop") for name in sensors)]
    return [(signal, f"{part} {n}") for n in range(MOST_A_DAY) for signal, part in parts]


def _begins(data: Screened, down: np.ndarray, wind: np.ndarray | None) -> np.ndarray:
    load = np.where(data.stopped, 0, data.load)
    before, forced = most_before(load, BEFORE), down
    if wind is not None:
        forced = (down & ~(wind < LEAST_WIND)) | (wind >= SAME_WIND * most_before(wind, BEFORE))
    fallen = (before > LEAST_LOAD) & (load < DROP * before) & forced & ~data.curtailed.to_numpy()
    return np.asarray(fallen & ~(most_before(fallen, BEFORE) > 0))


def of_turbine(
    days: pd.DataFrame, day_hours: np.ndarray, sensors: Sequence[str], peers: Sequence[np.ndarray]
) -> Stops:
    """The stops in a turbine's daily table that did not hit all of its peers too.

    Args:
        day_hours: Each day's length.
        peers: The `running_hours` of each.
    """
    values = stacked([days], [("", "restart"), *_numbered(sensors)])[:, 0].astype(np.float32)
    stops = values[:, 1:].reshape(-1, 2 + len(sensors))
    start, end = stops[:, 0], stops[:, 1]
    kept = np.flatnonzero(~np.isnan(start))
    if peers:
        some_peer_ran = np.unpackbits(np.bitwise_or.reduce(peers), axis=1).astype(bool)
        kept = kept[some_peer_ran[kept // MOST_A_DAY, start[kept].astype(int)]]
    day, day_ends = kept // MOST_A_DAY, day_hours.cumsum()
    midnights = day_ends - day_hours

    # A stop that outlasts its day ends at the next restart, or else with the data.
    restart = np.nan_to_num(values[:, 0].astype(float))
    restarts = np.r_[np.where(restart < day_hours, midnights + restart, np.inf), day_ends[-1]]
    next_restart = np.minimum.accumulate(restarts[::-1])[::-1]
    ends = np.where(end[kept] < day_hours[day], midnights[day] + end[kept], next_restart[day + 1])
    return Stops(day, midnights[day] + start[kept], ends, stops[kept, 2:], day_ends)
