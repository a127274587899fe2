"""From daily residuals to scores: a control chart whose baseline trails and whose peers testify.

The chart walks through the days once, for all turbines and sensors of a peer group together, so it
cannot look ahead. A day's arrays are turbines by sensors. docs/thermal.md gives the reasons.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.detectors.reference import median_of_others

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

THRESHOLD = 3.0  # spreads
OFF_SHARE = 0.8

# Spans count a sensor's own judged, healthy days, so neither a gap nor a fault uses them up.
BASELINE_DAYS = 365
BASELINE_LAG = 30  # a growing fault must not be its own baseline
FEWEST_DAYS = 5  # before a new baseline is used
SETTLING_DAYS = 20  # a baseline this short doubles the variance
PRIOR_DAYS = 20  # the worth of the first guess at a spread or a coupling
SCATTER_DAYS = 60
COUPLING_DAYS = 180
LEVEL_DAYS = 3

HALF_WEIGHT_HOURS = 6.0
OUTLIER = 3.0  # standard deviations, beyond which a day teaches nothing more
FULL_RISE = 1.0  # of the daily scatter: the level follows a rise this far...
FURTHER_RISE = 0.2  # ...and this share of the rest
LEVEL_SCATTER = 0.5  # the level's spread as a share of the daily scatter, until it is measured
LEAST_SPREAD = 0.2  # °C; no sensor is trusted further
UNEVEN_SHIFT = 0.25  # the share by which turbines differ in a shift that they all make


@dataclass(frozen=True)
class Days:
    """What the chart is drawn from: days by turbines by sensors."""

    residual: Array  # °C, NaN where not judged
    hours: Array
    renewed: Mask  # the part or its sensor may be another one from here on
    left_out: Mask  # known not to be normal
    training: Mask  # by day only

    def of(self, turbines: Mask) -> "Days":
        only = np.s_[:, turbines]
        return Days(
            self.residual[only],
            self.hours[only],
            self.renewed[only],
            self.left_out[only],
            self.training,
        )


class Baseline:
    """Trailing means over each sensor's healthy days, read from running totals."""

    def __init__(self, days: int, shape: tuple[int, ...]) -> None:
        self._totals = np.zeros((3, days + 1, *shape))  # weight, weighted residual, level²
        self._turbine, self._sensor = np.indices(shape)
        self._count = np.zeros(shape, int)
        self._start = np.zeros(shape, int)

    @property
    def age(self) -> NDArray[np.int_]:
        return self._count - self._start

    def renew(self, where: Mask) -> None:
        self._start = np.where(where, self._count, self._start)

    def read(self, guess: Array) -> tuple[Array, Array]:
        """The normal residual, and the spread of the level about it; `guess` is a variance.

        The spread outlives a repair: a new part runs at another level, but as steadily.
        """
        last = self._count - np.minimum(BASELINE_LAG, self.age // 2)
        oldest = np.maximum(0, last - BASELINE_DAYS)
        first = np.maximum(oldest, self._start)
        latest = self._at(last)
        weight, total, _ = latest - self._at(first)
        squares = (latest - self._at(oldest))[2]
        variance = (squares + PRIOR_DAYS * guess) / (last - oldest + PRIOR_DAYS)
        variance *= 1 + SETTLING_DAYS / (last - first + 1)
        return _ratio(total, weight, np.zeros_like(total)), np.sqrt(variance + LEAST_SPREAD**2)

    def add(self, where: Mask, weight: Array, residual: Array, square: Array) -> None:
        totals = self._at(self._count) + np.stack([weight, weight * residual, square])
        self._totals[:, self._count + 1, self._turbine, self._sensor] = totals
        self._count = self._count + where

    def _at(self, count: NDArray[np.int_]) -> Array:
        return self._totals[:, count, self._turbine, self._sensor]


class Weather:
    """The part of a day's deviation that a turbine shares with its peers.

    How much of theirs to take off is learned for each sensor: nearly all for a gearbox, which
    follows the weather, and next to none for a bearing, which would only gain their noise.
    """

    def __init__(self, variance: Array) -> None:
        self.unshared = variance  # of a day's deviation, once the shared part is off
        self._whole = variance
        self._lately = np.zeros_like(variance)
        self._peer_squares = variance * PRIOR_DAYS / 2
        self._products = self._peer_squares / 2

    def shared(self, deviation: Array, trust: Array) -> Array:
        """Today's shared part, learning from each sensor as far as it is trusted (0 to 1)."""
        bounded = _clipped(deviation, np.sqrt(self._whole))
        say = trust / self.unshared
        peers = _ratio(_sum_of_others(say * bounded), _sum_of_others(say), self._lately)
        self._lately += (peers - self._lately) / BASELINE_LAG  # for days without a peer
        shared = np.clip(self._products / self._peer_squares, 0, 1) * peers

        self._products = self._products + trust * (bounded * peers - self._products / COUPLING_DAYS)
        self._peer_squares += trust * (peers**2 - self._peer_squares / COUPLING_DAYS)
        rest = _clipped(deviation - shared, np.sqrt(self.unshared))
        rate = (trust > 0) / SCATTER_DAYS
        self._whole = _variance(self._whole + rate * (bounded**2 - self._whole))
        self.unshared = _variance(self.unshared + rate * (rest**2 - self.unshared))
        return shared


def chart(days: Days) -> tuple[Array, Array]:
    """Each day's score in spreads, and its size in °C; NaN where not judged."""
    shape = days.residual.shape[1:]
    judged = ~np.isnan(days.residual) & ~days.renewed
    baseline, weather = Baseline(len(judged), shape), Weather(_first_variance(days))
    level, size, shift = np.zeros((3, *shape))
    hot = np.zeros(shape, bool)
    scores, sizes = np.full((2, *judged.shape), np.nan)

    for day, renewed in enumerate(days.renewed):
        baseline.renew(renewed)
        level, size, hot = level * ~renewed, size * ~renewed, hot & ~renewed
        residual = np.where(judged[day], days.residual[day], 0)
        weight = judged[day] * days.hours[day] / (days.hours[day] + HALF_WEIGHT_HOURS)
        ready = judged[day] & (baseline.age >= FEWEST_DAYS)
        guess = LEVEL_SCATTER**2 * weather.unshared
        normal, spread = baseline.read(guess)

        shared = weather.shared(residual - normal, weight * (ready & ~hot & ~days.left_out[day]))
        excess = residual - normal - shared
        pace = ready * weight * 1.5 / LEVEL_DAYS  # half a day of production has weight 1 / 1.5
        size += pace * (excess - size)
        # A fault stays, while grease and thermostats make spikes: rise warily, fall freely.
        spike = np.maximum(0, excess - level - FULL_RISE * np.sqrt(weather.unshared))
        level += pace * (excess - level - (1 - FURTHER_RISE) * spike)

        # Peers that have all warmed excuse a turbine; peers that have cooled do not accuse it.
        peers = median_of_others(np.where(ready & ~hot, level, np.nan).T).T
        shift = np.where(ready.sum(axis=0) > ready, np.fmax(0, peers), shift)
        score = np.where(ready, (level - shift) / np.hypot(spread, UNEVEN_SHIFT * shift), np.nan)
        scores[day], sizes[day] = score, np.where(ready, size - shift, np.nan)

        # Hot days stay out of the baseline, unless the user has called them normal by training.
        hot = (hot | (score > THRESHOLD)) & ~(score <= OFF_SHARE * THRESHOLD)
        healthy = judged[day] & ~days.left_out[day] & (days.training[day] | ~hot)
        square = np.where(ready, _clipped(level, spread) ** 2, guess)
        baseline.add(healthy, weight, residual - shared, square)
    return scores, sizes


def _first_variance(days: Days) -> Array:
    """The daily residual's variance in training; for a sensor without one, its peers' largest."""
    residual = np.ma.masked_invalid(np.where(days.left_out, np.nan, days.residual)[days.training])
    scatter = np.abs(residual - np.ma.median(residual, axis=0)).mean(axis=0) * np.sqrt(np.pi / 2)
    scatter = np.ma.masked_where(residual.count(axis=0) < FEWEST_DAYS, scatter)
    return _variance(scatter.filled(scatter.max(axis=0).filled(1.0)) ** 2)


def _variance(estimate: Array) -> Array:
    return np.maximum(estimate, (LEAST_SPREAD / 2) ** 2)


def _clipped(values: Array, deviation: Array) -> Array:
    return np.clip(values, -OUTLIER * deviation, OUTLIER * deviation)


def _sum_of_others(values: Array) -> Array:
    return np.asarray(values.sum(axis=0) - values)


def _ratio(total: Array, weight: Array, otherwise: Array) -> Array:
    """A weighted mean, or `otherwise` where nothing has weight."""
    return np.divide(total, weight, out=otherwise.copy(), where=weight > 1e-9)
