"""The days and hours of a time grid, for sums over arrays whose last axis is that grid."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from analytics.farm.period import DAY, HOUR, Period

_USUAL_SECONDS = np.array([1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600])


@dataclass(frozen=True)
class Steps:
    day: np.ndarray  # of each step, from 0
    hour: np.ndarray  # of its day at which each step starts, with fractions
    day_starts: np.ndarray  # each day's first step
    hour_starts: np.ndarray  # each hour's first step; in slower data, the step that it lies in

    def by_day(self, values: np.ndarray) -> np.ndarray:
        """With the last axis as days by steps."""
        return values.reshape(*values.shape[:-1], len(self.day_starts), -1)


@lru_cache(8)
def steps_of(period: Period, step: pd.Timedelta) -> Steps:
    since = np.arange(0, period.length * DAY.value, step.value)
    midnights, hours = (np.arange(0, period.length * DAY.value, x.value) for x in (DAY, HOUR))
    day, within = np.divmod(since, DAY.value)
    hour_starts = hours // step.value if step > HOUR else since.searchsorted(hours)
    return Steps(day, within / HOUR.value, since.searchsorted(midnights), hour_starts)


def means(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Of the known values from each of `starts` to the next; NaN where there is none."""
    known = ~np.isnan(values)
    count = np.add.reduceat(known, starts, -1, int)
    sums = np.add.reduceat(np.where(known, values, 0), starts, -1)
    return np.asarray(sums / np.where(count, count, np.nan))


def most_before(values: np.ndarray, count: int) -> np.ndarray:
    """The largest known value of the `count` steps before each; NaN where there is none."""
    found = np.full(values.shape, np.nan)
    for back in range(1, count + 1):
        np.fmax(found[..., back:], values[..., :-back], out=found[..., back:])
    return found


def sampling_seconds(times: np.ndarray) -> float | None:
    """The usual step between times: gaps and irregular timestamps do not change it."""
    steps = np.diff(np.sort(times)) / np.timedelta64(1, "s")
    steps = steps[steps > 0]
    if not len(steps):
        return None
    short = np.quantile(steps, 0.3, method="lower")
    step = float(np.median(steps[(steps > short / 1.5) & (steps < short * 1.5)]))
    nearest = float(_USUAL_SECONDS[np.abs(_USUAL_SECONDS - step).argmin()])
    return nearest if abs(nearest - step) < 0.08 * nearest else step
