"""Turbines compared at equal load, which sees one that its own model learned as hot."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analytics.farm import HOUR, TEMPERATURES, Farm
from analytics.quality.screening import Screened

LEAST_LOAD = 0.3  # of rated power; lower down, heaters and thermostats hide a fault
FEWEST_HOURS = 12  # under such load, for a turbine to be ranked
WORK = [("", "hours"), ("", "load"), ("", "load²")]


def loaded_days(farm: Farm, data: Screened) -> pd.DataFrame:
    """By day, the `WORK` and each temperature's (signal, "mean") while settled under load."""
    load = data.load.to_numpy()
    loaded = data.settled.to_numpy() & (load > LEAST_LOAD)
    days = data.load.index.floor("D").unique()
    starts = data.load.index.searchsorted(days)
    rows = np.add.reduceat(loaded, starts, dtype=int)

    def mean(values: np.ndarray) -> np.ndarray:
        valid = loaded & ~np.isnan(values)
        count = np.add.reduceat(valid, starts, dtype=int)
        total = np.add.reduceat(np.where(valid, values, 0), starts)
        return total / np.where(count > 0.9 * rows, count, np.nan)  # else of other hours than load

    names = [name for name in data.values if farm.signal(name).role in TEMPERATURES]
    work = rows * (farm.step / HOUR), mean(load), mean(load**2)
    means = [*work, *map(mean, data.values[names].to_numpy().T)]
    columns = pd.MultiIndex.from_tuples([*WORK, *((name, "mean") for name in names)])
    return pd.DataFrame(np.transpose(means), days, columns)


def at_equal_load(days: Mapping[str, np.ndarray]) -> pd.Series:
    """By turbine, °C above the median turbine at the same load and outdoor temperature.

    A row is a day: `WORK`, the outdoor temperature (NaN if unknown), then the temperature. All
    turbines share one curve over these causes, and each has its own level on it.
    """
    if any(
        np.isnan(own[own[:, 0] > 0, -2]).sum() > (own[:, 0] > 0).sum() / 2 for own in days.values()
    ):
        days = {name: np.delete(own, -2, axis=1) for name, own in days.items()}
    means, centred = {}, []
    for name, own in days.items():
        known = own[~np.isnan(own).any(axis=1)]
        hours, values = known[:, 0], known[:, 1:]
        if hours.sum() >= FEWEST_HOURS:
            means[name] = np.average(values, axis=0, weights=hours)
            centred.append((values - means[name]) * np.sqrt(hours)[:, None])
    if len(means) < 2:
        return pd.Series(np.nan, list(days))
    within = np.vstack(centred)
    slopes = np.linalg.lstsq(within[:, :-1], within[:, -1])[0]
    levels = pd.Series({name: mean[-1] - mean[:-1] @ slopes for name, mean in means.items()})
    return (levels - levels.median()).reindex(list(days))
