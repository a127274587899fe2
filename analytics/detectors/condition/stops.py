"""Sudden stops and derates from production, each with the temperatures at that moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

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
    """Of one turbine, in order. Times are in days from the farm's first midnight."""

    start: np.ndarray
    end: np.ndarray
    temperatures: np.ndarray  # stops by sensors, °C


def daily(data: Screened, wind: np.ndarray | None, steps: Steps) -> dict[Column, np.ndarray]:
    """Each day's first stops in numbered columns, and their links to other days and turbines."""
    down, last = data.stopped.to_numpy() | data.derated.to_numpy(), len(steps.day) - 1
    # For each sample, the hour of its day at which the turbine next runs freely.
    runs = np.minimum.accumulate(np.where(down, last, np.arange(last + 1))[::-1])[::-1]
    free = np.where(~down[runs] & (steps.day[runs] == steps.day), steps.hour[runs], 24.0)
    at = np.flatnonzero(_begins(data, down, wind))
    number = np.arange(len(at)) - steps.day[at].searchsorted(steps.day[at])
    at, number = at[number < MOST_A_DAY], number[number < MOST_A_DAY]
    hot = np.fmax.reduce(data.values.to_numpy()[(at - np.arange(BEFORE + 1)[:, None]).clip(0)])
    table = np.full((MOST_A_DAY, 2 + hot.shape[1], len(steps.day_starts)), np.nan)
    table[number, :, steps.day[at]] = np.column_stack([steps.hour[at], free[at], hot])
    # A bit for each hour that it ran throughout. 24 bits fit a stored number exactly.
    ran = np.logical_and.reduceat(data.producing.to_numpy(), steps.hour_starts)
    return {
        ("", "restart"): free[steps.day_starts],
        **dict(zip(_numbered(list(data.values)), np.concatenate(table), strict=True)),
        ("", "running"): ran.reshape(-1, 24) @ 2.0 ** np.arange(24),
    }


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
    days: pd.DataFrame, sensors: Sequence[str], peers_running: np.ndarray | None
) -> Stops:
    """The stops in a turbine's daily table that did not hit all of its peers too.

    Args:
        peers_running: By day, a bit for each hour that some peer ran. None without peers.
    """
    values = stacked([days], [("", "restart"), *_numbered(sensors)])[:, 0].astype(np.float32)
    stops = values[:, 1:].reshape(-1, 2 + len(sensors))
    start, end = stops[:, 0], stops[:, 1]
    kept = np.flatnonzero(~np.isnan(start))
    if peers_running is not None:
        kept = kept[(peers_running[kept // MOST_A_DAY] >> start[kept].astype(int)) & 1 == 1]
    day = kept // MOST_A_DAY
    restart = np.r_[np.nan_to_num(values[:, 0].astype(float)), 0]
    next_restart = np.where(restart < 24, np.arange(len(restart)) + restart / 24, np.inf)
    next_restart = np.minimum.accumulate(next_restart[::-1])[::-1]
    ends = np.where(end[kept] < 24, day + end[kept] / 24, next_restart[day + 1])
    return Stops(day + start[kept] / 24, ends, stops[kept, 2:])
