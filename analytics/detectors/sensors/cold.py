"""Temperatures that read far too low for the load and the weather, as a rescaled sensor does.

A regression on daily means is exact enough for that. `thermal` and `sensors` both call this, so the
days that one leaves out are the days that the other reports.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.detectors.contract import Model
from analytics.detectors.control_chart import Array, Mask
from analytics.detectors.hysteresis import latched
from analytics.detectors.renewals import calendar
from analytics.detectors.sensors.outdoor import Outdoor
from analytics.detectors.steps import Steps
from analytics.farm import HOUR, Farm, Role
from analytics.quality.reference import median_of_others
from analytics.quality.screening import Screened
from analytics.tables import Column, stacked

DETAIL = "too_cold"  # of a heat indicator: 1 on the days that it leaves out for this
LOAD_POWERS = {"root of load": 0.5, "load": 1, "load squared": 2}
FEWEST_HOURS = 2  # producing, for a day to be evaluated
FULL_HOURS = 8  # a shorter day may follow a long stop, and needs twice the shortfall
BASELINE_DAYS = 10
RIDGE = 0.01
AIR_CENTRE = AIR_SCALE = 20.0  # °C

LIMITS = (8.5, 22.0)  # °C; the least and the most that the limit of a shortfall can be
LEAST_SDS = 5.0
BEYOND_PAST = 1.1  # times the largest shortfall in training: thermostats make cold days too
GRADUAL = 1.5  # times the limit, for a fall that took more than two days
LARGEST_SHARED = 15.0  # °C of a fall that the weather or a setting may bring to all turbines
OFF_SHARE = 0.35  # of the limit, below which a sensor is right again


@dataclass(frozen=True)
class Cold:
    """Days by turbines by sensors."""

    shortfall: Array  # °C below expected; NaN where not evaluated
    too_cold: Mask  # carried over days that are not evaluated


def daily(farm: Farm, data: Screened, sensors: Sequence[str], steps: Steps) -> dict[Column, Array]:
    """Means over each day's producing hours: of each sensor, the load and the outdoor air."""
    air, has_power = farm.main(Role.AMBIENT_TEMPERATURE), farm.main(Role.POWER) is not None
    load = data.load.to_numpy().clip(0, 1) if has_power else np.zeros(len(data.load))
    rows, starts = data.settled.to_numpy() & ~np.isnan(load), steps.day_starts
    hours = np.add.reduceat(rows, starts, dtype=int) * (farm.step / HOUR)
    signals = dict(zip(data.values, data.values.to_numpy().T, strict=True))

    def mean(values: Array) -> Array:
        known = rows & ~np.isnan(values)
        count = np.add.reduceat(known, starts, dtype=int)
        enough = count * (farm.step / HOUR) >= np.maximum(FEWEST_HOURS, 0.75 * hours)
        return np.add.reduceat(np.where(known, values, 0), starts) / np.where(enough, count, np.nan)

    return {
        ("", "producing"): hours,
        ("", "air"): mean(signals[air.name] if air else load * np.nan),
        **{("", name): mean(load**power) for name, power in LOAD_POWERS.items()},
        **{(name, "level"): mean(signals[name]) for name in sensors},
    }


def find(
    model: Model, farm: Farm, tables: Sequence[pd.DataFrame], sensors: list[str], outdoor: Outdoor
) -> Cold:
    """`tables` hold each turbine's `daily` values, on every day of the farm."""
    level = stacked(tables, [(name, "level") for name in sensors])
    drivers = stacked(tables, [("", name) for name in (*LOAD_POWERS, "producing", "air")])
    air = (drivers[..., -1] - outdoor.error).fillna(outdoor.group)
    doubtful = (drivers[..., -2] < FULL_HOURS) | (air.isna().to_numpy() & _alone(farm))
    drivers[..., -1] = (air.ffill().fillna(AIR_CENTRE) - AIR_CENTRE) / AIR_SCALE
    drivers[..., -2] /= 24
    renewed, left_out = calendar(model, farm, sensors)
    level[renewed] = np.nan
    learnable = np.asarray(model.period.holds(farm.span.days))[:, None, None] & ~left_out

    shortfall, score = np.empty((2, *level.shape))
    kinds = [(turbine.type, turbine.peer_group) for turbine in farm.turbines]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # sensors without data
        for kind in set(kinds):
            alike = np.s_[:, [each == kind for each in kinds]]
            residual = _residual(level[alike], drivers[alike], learnable[alike])
            shortfall[alike], score[alike] = _scores(
                residual, renewed[alike], learnable[alike], doubtful[alike]
            )
    shortfall[np.isnan(score)] = np.nan
    fallen = (score > GRADUAL) | _sudden(score)
    return Cold(shortfall, latched(fallen, (score < OFF_SHARE) | renewed))


def _sudden(score: Array) -> Mask:
    """Past the limit for two evaluated days, just after a normal one: a sensor fails at once."""
    evaluated = np.cumsum(~np.isnan(score), axis=0)

    def days_since(happened: Mask) -> np.ndarray:
        latest = np.maximum.accumulate(np.where(happened, evaluated, 0))
        return np.where(latest > 0, evaluated - latest, np.inf)

    return np.asarray((days_since(score <= 1) >= 2) & (days_since(score < OFF_SHARE) <= 3))


def _alone(farm: Farm) -> Mask:
    return np.array([not farm.peers(name) for name in farm.turbine_names])


def _residual(level: Array, drivers: Array, learnable: Mask) -> Array:
    """The level less what load and air explain, by the median of the turbines' slopes."""
    days = learnable.any(axis=(1, 2))
    used = (learnable & ~np.isnan(level))[days]
    x, y = np.nan_to_num(drivers[days]), np.where(used, level[days], 0)
    count = used.sum(axis=0)[..., None]
    means = np.einsum("dts,dti->tsi", used, x, optimize=True) / np.maximum(count, 1)
    gram = np.einsum("dts,dtij->tsij", used, x[..., None] * x[..., None, :], optimize=True)
    gram -= count[..., None] * means[..., None] * means[..., None, :]
    cross = np.einsum("dts,dti->tsi", y, x, optimize=True) - y.sum(axis=0)[..., None] * means
    slopes = np.linalg.solve(gram + RIDGE * np.eye(x.shape[-1]), cross[..., None])[..., 0]
    shared = np.nanmedian(np.where(count >= BASELINE_DAYS, slopes, np.nan), axis=0)
    return np.asarray(level - drivers @ shared.T)


def _scores(residual: Array, renewed: Mask, learnable: Mask, doubtful: Mask) -> tuple[Array, Array]:
    """The shortfall in °C, and as a share of the least that counts as too cold."""
    usual = np.empty_like(residual)
    for turbine, sensor in np.ndindex(residual.shape[1:]):
        at = np.s_[:, turbine, sensor]
        usual[at] = _baseline(residual[at], renewed[at], learnable[at])
    fall = usual - residual
    # Hotter peers do not raise the shortfall.
    shortfall = fall - np.nan_to_num(_of_peers(fall)).clip(0, LARGEST_SHARED)
    normal = np.where(learnable, fall, np.nan)
    sd = 1.4826 * np.nanmedian(np.abs(normal), axis=0)
    # Only the cold days of training that came to an end were the sensor's normal behaviour.
    came_back = np.logical_or.accumulate((learnable & (shortfall < OFF_SHARE * LIMITS[0]))[::-1])
    counted = learnable & came_back[::-1] & ~doubtful[..., None]
    past = np.nanmax(np.where(counted, shortfall, 0), axis=0)
    limit = np.fmax(LEAST_SDS * np.nanmedian(sd, axis=0), BEYOND_PAST * past).clip(*LIMITS)
    # A part that ran hotter than its peers, and now runs like them, was repaired.
    was_hotter = np.nan_to_num(usual - _of_peers(usual))
    score = np.minimum(shortfall, 2 * (shortfall - was_hotter)) / limit
    return shortfall, np.where(doubtful[..., None] & (score <= 2), np.nan, score)


def _baseline(residual: Array, renewed: Mask, learnable: Mask) -> Array:
    """Between two renewals, the median of the training days, else of the first days."""
    usual = np.full(len(residual), np.nan)
    for first, after in pairwise([0, *np.flatnonzero(renewed), len(residual)]):
        days = first + np.flatnonzero(~np.isnan(residual[first:after]))
        if learnable[days].sum() >= BASELINE_DAYS:
            usual[first:after] = np.median(residual[days[learnable[days]]])
        elif len(days) >= BASELINE_DAYS:
            usual[days[BASELINE_DAYS - 1] : after] = np.median(residual[days[:BASELINE_DAYS]])
    return usual


def _of_peers(values: Array) -> Array:
    by_turbine = values.swapaxes(1, 2)
    medians = median_of_others(by_turbine.reshape(-1, values.shape[1]))
    return medians.reshape(by_turbine.shape).swapaxes(1, 2)
