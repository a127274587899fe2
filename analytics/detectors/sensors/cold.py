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
from analytics.detectors.renewals import logged_days
from analytics.detectors.sensors.outdoor import Outdoor
from analytics.farm import HOUR, USUAL_DAY_HOURS, Farm, Role
from analytics.farm.averaging import means_and_counts
from analytics.farm.hysteresis import latched
from analytics.farm.peers import median_of_others, nan_median
from analytics.farm.steps import Steps
from analytics.farm.tables import Column, stacked
from analytics.operation.screening import Screened
from analytics.problems import Problem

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
        means, counts = means_and_counts(values, starts, rows)
        enough = counts * (farm.step / HOUR) >= np.maximum(FEWEST_HOURS, 0.75 * hours)
        return np.where(enough, means, np.nan)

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
    drivers[..., -2] /= USUAL_DAY_HOURS
    watched = [(farm.signal(name).component, Problem.SENSOR) for name in sensors]
    worked, accepted, left_out = logged_days(model, farm, watched)
    level[accepted] = np.nan
    learnable = np.asarray(model.period.covers(farm.span.days))[:, None, None] & ~left_out

    kinds = [(turbine.type, turbine.peer_group) for turbine in farm.turbines]
    return _compare(kinds, level, drivers, doubtful, worked, accepted, learnable)


def _compare(
    kinds: Sequence[object],
    level: Array,
    drivers: Array,
    doubtful: Mask,
    worked: Mask,
    accepted: Mask,
    learnable: Mask,
) -> Cold:
    """A new part may run cooler, so logged work starts a new baseline. It does not on a sensor
    that was too cold already, whose fault that would hide."""
    while True:
        found = _with_baselines(kinds, level, drivers, doubtful, worked | accepted, learnable)
        hiding = worked[1:] & found.too_cold[:-1]
        if not hiding.any():
            return found
        worked = np.concatenate([worked[:1], worked[1:] & ~hiding])


def _with_baselines(
    kinds: Sequence[object],
    level: Array,
    drivers: Array,
    doubtful: Mask,
    renewed: Mask,
    learnable: Mask,
) -> Cold:
    shortfall, score = np.empty((2, *level.shape))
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
    evaluated = np.cumsum(~np.isnan(score), axis=0, dtype=np.int32)

    def within(days: int, happened: Mask) -> Mask:
        latest = np.maximum.accumulate(happened * evaluated)
        return np.asarray((latest > 0) & (evaluated - latest <= days))

    return ~within(1, score <= 1) & within(3, score < OFF_SHARE)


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
    usual = _baselines(residual, renewed, learnable)
    fall = usual - residual
    # Hotter peers do not raise the shortfall.
    shortfall = fall - np.nan_to_num(_of_peers(fall)).clip(0, LARGEST_SHARED)
    trained = learnable.any(axis=(1, 2))
    sd = 1.4826 * nan_median(np.where(learnable[trained], np.abs(fall[trained]), np.nan), axis=0)
    # Only the cold days of training that came to an end were the sensor's normal behaviour.
    normal = learnable[trained] & (shortfall[trained] < OFF_SHARE * LIMITS[0])
    counted = learnable[trained] & np.logical_or.accumulate(normal[::-1])[::-1]
    counted &= ~doubtful[trained, :, None]
    past = np.fmax.reduce(np.where(counted, shortfall[trained], 0), initial=0)
    limit = np.fmax(LEAST_SDS * np.nanmedian(sd, axis=0), BEYOND_PAST * past).clip(*LIMITS)
    # A part that ran hotter than its peers, and now runs like them, was repaired.
    bits = usual.view(np.int64)  # so that NaN equals NaN. Baselines change on few days
    changed = np.r_[True, (bits[1:] != bits[:-1]).any(axis=(1, 2))]
    was_hotter = np.nan_to_num(usual[changed] - _of_peers(usual[changed]))[changed.cumsum() - 1]
    score = np.minimum(shortfall, 2 * (shortfall - was_hotter)) / limit
    return shortfall, np.where(doubtful[..., None] & (score <= 2), np.nan, score)


def _baselines(residual: Array, renewed: Mask, learnable: Mask) -> Array:
    """`_baseline` of every series. Most have no renewal, and are done together."""
    days = learnable.any(axis=(1, 2))
    trained = np.where(learnable[days], residual[days], np.nan)
    usual = np.tile(nan_median(trained, axis=0), (len(residual), 1, 1))
    others = renewed.any(axis=0) | (np.isfinite(trained).sum(axis=0) < BASELINE_DAYS)
    for turbine, sensor in np.argwhere(others):
        at = np.s_[:, turbine, sensor]
        usual[at] = _baseline(residual[at], renewed[at], learnable[at])
    return usual


def _baseline(residual: Array, renewed: Mask, learnable: Mask) -> Array:
    """Between two renewals, the median of the training days, else of the first days.

    The first days give no higher baseline than the one before: they may be those of a hot part.
    """
    usual, level = np.full(len(residual), np.nan), np.inf
    for first, after in pairwise([0, *np.flatnonzero(renewed), len(residual)]):
        days = first + np.flatnonzero(~np.isnan(residual[first:after]))
        if learnable[days].sum() >= BASELINE_DAYS:
            usual[first:after] = level = float(np.median(residual[days[learnable[days]]]))
        elif len(days) >= BASELINE_DAYS:
            level = min(level, float(np.median(residual[days[:BASELINE_DAYS]])))
            usual[days[BASELINE_DAYS - 1] : after] = level
    return usual


def _of_peers(values: Array) -> Array:
    by_turbine = values.swapaxes(1, 2)
    medians = median_of_others(by_turbine.reshape(-1, values.shape[1]))
    return medians.reshape(by_turbine.shape).swapaxes(1, 2)
