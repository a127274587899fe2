"""Standstill, stops and derating of single turbines, apart from those of the whole farm."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.base import Arrays, Stepper, in_one_run
from analytics.detectors.behaviour.hourly import FEWEST_HOURS, MIN_LOAD, Hours, side_by_side
from analytics.detectors.behaviour.targets import DERATING_DAYS, STOP_DAYS
from analytics.farm.peers import median_of_others
from analytics.problems import Problem

GOOD_WIND = 0.1  # load of the peers, which shows wind where a stopped turbine's own reading fails
FULL_LOAD = 0.9  # an hour above it shows that the turbine is not derated
HOURLY = ("load", "free load", "stopped", "stopped in wind", "derated", "stops")  # that it reads


class Counted(NamedTuple):
    """Days by turbines."""

    size: np.ndarray  # NaN where not evaluated
    hours: np.ndarray  # evaluated


def count(hourly: Arrays, stepper: Stepper = in_one_run) -> dict[Problem, Counted]:
    """Count in one peer group. `hourly` holds each of `HOURLY`, as days by turbines by hours."""
    no_seconds = np.zeros(hourly["load"].shape[1])
    daily = stepper("counts", _daily_counts, hourly, {"alone": no_seconds, "stood": no_seconds})
    windy, telling = daily["windy"], daily["derated"] + daily["at full load"]
    standstill = np.where(windy >= FEWEST_HOURS, daily["unbroken"], np.nan)
    stops = _trailing_sum(daily["stops"], daily["producing"] >= FEWEST_HOURS, STOP_DAYS)
    derating = _trailing_sum(daily["derated"], telling >= FEWEST_HOURS, DERATING_DAYS)
    return {
        Problem.STANDSTILL: Counted(standstill, windy),
        Problem.STOPS: Counted(stops, windy),
        Problem.DERATING: Counted(derating, telling),
    }


def _daily_counts(days: Arrays, before: Arrays) -> tuple[Arrays, Arrays]:
    """Sum up each day's hours. The state is the seconds of standstill since each last produced."""
    hourly, after = {name: side_by_side(values) for name, values in days.items()}, {}
    load, stopped, derated = hourly["load"], hourly["stopped"], np.nan_to_num(hourly["derated"])
    peers_load = median_of_others(hourly["free load"])
    in_wind = np.nan_to_num(np.where(peers_load > GOOD_WIND, stopped, hourly["stopped in wind"]))
    producing = load > MIN_LOAD

    farm_stopped, farm_derated = _farm_wide(load, in_wind, derated)

    def since_producing(name: str, hours: np.ndarray) -> np.ndarray:
        # In whole seconds, so that the sums are the same from whichever day they start.
        total = np.rint(hours * 3600).cumsum(axis=0) + before[name]
        when_last_producing = np.maximum.accumulate(np.where(producing, total, 0), axis=0)
        found = total - when_last_producing
        after[name] = found[-1]
        return np.asarray(found / 3600)

    # A stop that began as the turbine's own stays so while the others stand too.
    hours_alone = since_producing("alone", in_wind * ~farm_stopped)
    stood = in_wind * (~farm_stopped | (hours_alone >= 1))
    layout = Hours.of(days["load"])
    daily = {
        "unbroken": layout.by_day(since_producing("stood", stood)).max(axis=1),
        "windy": layout.daily_sum(producing | (stood > 0)),
        "producing": layout.daily_sum(producing),
        "stops": layout.daily_sum(np.nan_to_num(hourly["stops"]) * ~farm_stopped),
        "derated": layout.daily_sum(derated * ~farm_derated),
        "at full load": layout.daily_sum(load > FULL_LOAD),
    }
    return daily, after


def _farm_wide(
    load: np.ndarray, stopped_in_wind: np.ndarray, derated: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Mask the hours in which a stop, and a derating, would be the whole farm's.

    That is when at least as many peers are stopped or derated as show that they need not be.
    """
    held = (stopped_in_wind > 0) | (derated > 0)
    free = (load > MIN_LOAD) & ~held
    peers_held = held.sum(axis=1, keepdims=True) - held
    peers_free = free.sum(axis=1, keepdims=True) - free
    highest_derated = np.fmax.reduce(np.where(derated > 0, load, 0), axis=1, keepdims=True)
    peers_above = (free & (load > highest_derated)).sum(axis=1, keepdims=True)
    return peers_held >= np.maximum(1, peers_free), peers_held >= np.maximum(1, peers_above)


def _trailing_sum(values: np.ndarray, evaluated: np.ndarray, days: int) -> np.ndarray:
    """Sum over each turbine's last so many evaluated days."""
    found = np.full(values.shape, np.nan)
    for turbine, taken in enumerate(evaluated.T):
        found[taken, turbine] = pd.Series(values[taken, turbine]).rolling(days, 1).sum()
    return found
