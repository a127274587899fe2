"""Hourly values, by which turbines are compared. They are stored as 24 columns a day."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from analytics.base import Arrays
from analytics.detectors.behaviour import power
from analytics.farm.averaging import circular_mean, run_means
from analytics.farm.peers import nan_median
from analytics.farm.steps import Steps, most_before
from analytics.farm.tables import Column, stacked
from analytics.operation.states import States

LEAST_LOAD = 0.05  # before a stop. Below it, the turbine may only be waiting for wind
FEWEST_HOURS = 2  # for a day to be evaluated


def columns(states: States, heading: np.ndarray, steps: Steps) -> dict[Column, np.ndarray]:
    """Of whole days. States are in shares of the hour."""
    begins = states.stopped_in_wind & ~np.r_[True, states.stopped[:-1]]
    begins &= most_before(states.load, 2) > LEAST_LOAD
    known = np.where(np.isnan(states.load) & ~states.stopped, np.nan, 1.0)
    heading_at_load = np.where(states.normal & (states.load > LEAST_LOAD), heading, np.nan)
    samples = {
        "load": np.where(states.stopped, 0, states.load),
        "free load": np.where(states.normal, states.load, np.nan),
        "curve": power.residuals(states),
        "density": states.density,
        "stopped": states.stopped * known,
        "stopped in wind": states.stopped_in_wind * known,
        "derated": states.derated * known,
    }
    hourly_mean = partial(run_means, starts=steps.hour_starts)
    hourly = {name: hourly_mean(values) for name, values in samples.items()}
    hourly["heading"] = circular_mean(heading_at_load, hourly_mean)
    hour = 24 * steps.day + steps.hour.astype(int)
    hourly["stops"] = np.bincount(hour, begins, len(steps.hour_starts))
    return {
        column: values[hour::24]
        for name, values in hourly.items()
        for hour, column in enumerate(_columns(name))
    }


def of_turbines(tables: Sequence[pd.DataFrame], *names: str) -> Arrays:
    """Take values from each turbine's daily table, as days by turbines by hours."""
    return {name: stacked(tables, _columns(name)) for name in names}


def side_by_side(values: np.ndarray) -> np.ndarray:
    """Turn days by turbines by hours into hours by turbines."""
    return values.swapaxes(1, 2).reshape(-1, values.shape[1])


def each_hour(daily: np.ndarray) -> np.ndarray:
    """Repeat each day's values for its hours."""
    return np.repeat(daily, 24, axis=0)


def _columns(name: str) -> list[Column]:
    return [(name, f"hour {hour}") for hour in range(24)]


def by_day(hourly: np.ndarray) -> np.ndarray:
    """Days by hours by turbines."""
    return hourly.reshape(-1, 24, hourly.shape[1])


def daily_sum(hourly: np.ndarray) -> np.ndarray:
    return np.asarray(by_day(hourly).sum(axis=1, dtype=float))


def daily_median(hourly: np.ndarray) -> np.ndarray:
    enough = daily_sum(np.isfinite(hourly)) >= FEWEST_HOURS
    return np.where(enough, nan_median(by_day(hourly), axis=1), np.nan)
