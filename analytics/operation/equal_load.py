"""Temperatures at equal load, which shows a turbine that its own model learned as hot."""

import numpy as np
import pandas as pd

from analytics.farm import HOUR, TEMPERATURES, Farm
from analytics.farm.averaging import means_and_counts
from analytics.farm.tables import labels
from analytics.operation.screening import Screened

LEAST_LOAD = 0.5  # of rated power; lower down, heaters and thermostats hide a fault
FEWEST_HOURS = 1  # of such load, for a day to count
WORK = [("", "hours"), ("", "load"), ("", "load²")]
CENTRE_DAYS, FIT_DAYS = 30, 180
RIDGE = 1e-3  # for days that were all at one load


def loaded_days(farm: Farm, data: Screened) -> pd.DataFrame:
    """By day, the `WORK` and each temperature's (signal, "mean") while settled under load."""
    load = data.load.to_numpy()
    loaded = data.settled.to_numpy() & (load > LEAST_LOAD)
    period = farm.calendar.period_of(data.load.index)
    days, starts = period.days.rename("time"), farm.calendar.day_starts(period, data.load.index)
    rows = np.add.reduceat(loaded, starts, dtype=int)

    def mean(values: np.ndarray) -> np.ndarray:
        means, counts = means_and_counts(values, starts, loaded)
        return np.where(counts > 0.9 * rows, means, np.nan)  # else of other hours than the load

    signals = dict(zip(data.values, data.values.to_numpy().T, strict=True))
    names = [name for name in signals if farm.signal(name).role in TEMPERATURES]
    work = rows * (farm.step / HOUR), mean(load), mean(load**2)
    means = [*work, *(mean(signals[name]) for name in names)]
    columns = labels([*WORK, *((name, "mean") for name in names)])
    return pd.DataFrame(np.transpose(means), days, columns)


def at_equal_load(values: np.ndarray, work: np.ndarray, outdoors: np.ndarray) -> np.ndarray:
    """Daily temperatures, less what each turbine's load differed from the others' that day.

    The turbines share one curve over load, fitted for each day on the days up to it. Their own
    outdoor sensors are not used: one that reads low would make its whole turbine look hot.

    Args:
        values: Days by turbines, °C.
        work: Days by turbines by `WORK`.
        outdoors: By day, °C; NaN if unknown.
    """
    known = ~np.isnan(values + work.sum(axis=2)) & (work[..., 0] >= FEWEST_HOURS)
    hours = np.where(known, work[..., 0], 0)[..., None]
    air = np.broadcast_to(pd.Series(outdoors).ffill().fillna(0).to_numpy()[:, None], values.shape)
    rows = np.where(known[..., None], np.dstack([work[..., 1:], air, values]), 0)
    # Less each turbine's own recent mean, so that a hot turbine does not tilt the curve.
    usual = trailing_sum(rows * hours, CENTRE_DAYS) / trailing_sum(hours, CENTRE_DAYS).clip(1e-6)
    centred = rows - usual
    moments = trailing_sum((centred * hours).transpose(0, 2, 1) @ centred, FIT_DAYS)
    slopes = np.linalg.solve(moments[:, :3, :3] + RIDGE * np.eye(3), moments[:, :3, 3:])
    load = rows[..., :2]
    common = (load * hours).sum(axis=1, keepdims=True) / hours.sum(axis=1, keepdims=True).clip(1e-6)
    return np.where(known, values - ((load - common) @ slopes[:, :2])[..., 0], np.nan)


def trailing_sum(values: np.ndarray, days: int) -> np.ndarray:
    """Along the first axis, the sum of the `days` rows up to each."""
    total = np.cumsum(values, axis=0)
    total[days:] = total[days:] - total[:-days]
    return total
