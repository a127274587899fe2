"""Standstill, stops and derating of single turbines, apart from those of the whole farm."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.detectors.behaviour.hourly import FEWEST_HOURS, LEAST_LOAD, by_day, daily_sum
from analytics.detectors.behaviour.targets import DERATING_DAYS, STOP_DAYS
from analytics.detectors.resuming import Resumed
from analytics.farm.peers import median_of_others
from analytics.problems import Problem

GOOD_WIND = 0.1  # load of the peers, which shows wind where a stopped turbine's own reading fails
FULL_LOAD = 0.9  # an hour above it shows that the turbine is not derated


class Counted(NamedTuple):
    """Days by turbines."""

    size: np.ndarray  # NaN where not evaluated
    hours: np.ndarray  # evaluated


def count(hourly: Callable[[str], np.ndarray], resumed: Resumed) -> dict[Problem, Counted]:
    """Of one peer group. `hourly` gives stored values, hours from `resumed.first` by turbines."""
    load, stopped, derated = hourly("load"), hourly("stopped"), np.nan_to_num(hourly("derated"))
    peers_load = median_of_others(hourly("free load"))
    in_wind = np.nan_to_num(np.where(peers_load > GOOD_WIND, stopped, hourly("stopped in wind")))
    producing = load > LEAST_LOAD

    # A state is the farm's when as many peers are stopped or derated as show that they need not be.
    held = (in_wind > 0) | (derated > 0)
    peers_held = held.sum(axis=1, keepdims=True) - held
    free = producing & ~held
    farm_stopped = peers_held >= np.maximum(1, free.sum(axis=1, keepdims=True) - free)
    strong = free & (load > np.fmax.reduce(np.where(derated > 0, load, 0), 1, keepdims=True))
    farm_derated = peers_held >= np.maximum(1, strong.sum(axis=1, keepdims=True))

    def since_producing(name: str, hours: np.ndarray) -> np.ndarray:
        # In whole seconds, so that the sums are the same from whichever day they start.
        total = np.rint(hours * 3600).cumsum(axis=0) + resumed.before(name)
        found = total - np.maximum.accumulate(np.where(producing, total, 0), axis=0)
        resumed.whole(name, found[23::24])
        return np.asarray(found / 3600)

    # A stop that began as the turbine's own stays so while the others stand too.
    stood = in_wind * (~farm_stopped | (since_producing("alone", in_wind * ~farm_stopped) >= 1))
    daily = [
        by_day(since_producing("stood", stood)).max(axis=1),
        daily_sum(producing | (stood > 0)),
        daily_sum(producing),
        daily_sum(np.nan_to_num(hourly("stops")) * ~farm_stopped),
        daily_sum(derated * ~farm_derated),
        daily_sum(load > FULL_LOAD),
    ]
    counts = resumed.whole("counts", np.stack(daily, axis=1))
    unbroken, windy, produced, stops, held_down, full = counts.swapaxes(0, 1)
    telling = held_down + full
    return {
        Problem.STANDSTILL: Counted(np.where(windy >= FEWEST_HOURS, unbroken, np.nan), windy),
        Problem.STOPS: Counted(_trailing_sum(stops, produced >= FEWEST_HOURS, STOP_DAYS), windy),
        Problem.DERATING: Counted(
            _trailing_sum(held_down, telling >= FEWEST_HOURS, DERATING_DAYS), telling
        ),
    }


def _trailing_sum(values: np.ndarray, evaluated: np.ndarray, days: int) -> np.ndarray:
    """Over each turbine's last so many evaluated days."""
    found = np.full(values.shape, np.nan)
    for turbine, taken in enumerate(evaluated.T):
        found[taken, turbine] = pd.Series(values[taken, turbine]).rolling(days, 1).sum()
    return found
