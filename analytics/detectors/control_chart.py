"""From daily residuals to scores: a control chart whose baseline trails and whose peers testify.

The chart walks through the days once, for all turbines and sensors of a peer group together, so it
cannot look ahead. A day's arrays are turbines by sensors. docs/thermal.md gives the reasons.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.detectors.reference import median_of_others

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

THRESHOLD = 2.3  # spreads
OFF_SHARE = 0.8

# These spans count a sensor's own evaluated, healthy days: no gap or fault uses them up.
BASELINE_DAYS = 365
FEWEST_DAYS = 5  # before a new baseline is used
SETTLING_DAYS = 10  # a baseline this short doubles the variance
SCATTER_DAYS = 60
COUPLING_DAYS = 180
PRIOR_DAYS = 10  # the worth of the first guess at a coupling

LEVEL_DAYS = 3
LATELY_DAYS = 30  # of the peers' past, which stands in on days without a peer
SPREAD_LAG = 10  # days; a growing fault must not widen its own limit
QUARANTINE_DAYS = 14  # at most; a fault does not become normal by resting in a calm week

HALF_WEIGHT_HOURS = 6.0
FULL_WEIGHT = 2 / 3  # that of a day with 12 producing hours
OUTLIER = 3.0  # standard deviations, beyond which a day teaches nothing more
SPIKE_SHARE = 0.2  # of a rise beyond the daily scatter, this much reaches the level
LEVEL_SCATTER = 0.6  # the level's spread as a share of the daily scatter
LEAST_SPREAD = 0.4  # °C; no sensor is trusted further
LEAST_SCATTER = 0.1  # °C
UNEVEN_SHIFT = 0.25  # the share by which turbines differ in a shift that they all make


@dataclass(frozen=True)
class Days:
    """What the chart is drawn from: days by turbines by sensors."""

    residual: Array  # °C, NaN where not evaluated
    hours: Array  # evaluated, counted for more under load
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
    """Each sensor's normal residual: a fading mean of its healthy days since the last repair."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.normal, self.age, self._weight = np.zeros((3, *shape))

    def renew(self, where: Mask) -> None:
        self.age[where] = self._weight[where] = 0

    def learn(self, residual: Array, weight: Array) -> None:
        """A weight of 0 leaves a sensor as it is."""
        self.age += weight > 0
        self._weight += weight - (weight > 0) * self._weight / BASELINE_DAYS
        self.normal += _ratio(weight, self._weight, 0 * weight) * (residual - self.normal)


class Weather:
    """The part of a day's deviation that a turbine shares with its peers.

    How much of theirs to take off is learned for each sensor: nearly all for a gearbox, which
    follows the weather, and next to none for a bearing, which would only gain their noise.
    """

    def __init__(self, variance: Array) -> None:
        self.unshared = variance  # of a day's deviation, once the shared part is off
        self._whole = variance
        self._lately = np.zeros_like(variance)
        self._peer_squares = variance * PRIOR_DAYS
        self._products = self._peer_squares / 2

    def shared(self, deviation: Array, trust: Array) -> Array:
        """Today's shared part, learning from each sensor as far as it is trusted (0 to 1)."""
        bounded = _clipped(deviation, np.sqrt(self._whole))
        say = trust / self.unshared
        peers = _ratio(_sum_of_others(say * bounded), _sum_of_others(say), self._lately)
        self._lately += (peers - self._lately) / LATELY_DAYS
        shared = np.clip(self._products / self._peer_squares, 0, 1) * peers

        self._products = self._products + trust * (bounded * peers - self._products / COUPLING_DAYS)
        self._peer_squares += trust * (peers**2 - self._peer_squares / COUPLING_DAYS)
        rest = _clipped(deviation - shared, np.sqrt(self.unshared))
        rate = (trust > 0) / SCATTER_DAYS
        self._whole = _variance(self._whole + rate * (bounded**2 - self._whole))
        self.unshared = _variance(self.unshared + rate * (rest**2 - self.unshared))
        return shared


def chart(days: Days) -> tuple[Array, Array]:
    """Each day's score in spreads, and its size in °C; NaN where not evaluated."""
    shape = days.residual.shape[1:]
    evaluated = ~np.isnan(days.residual) & ~days.renewed
    baseline, weather = Baseline(shape), Weather(_first_variance(days))
    variances = deque([weather.unshared], SPREAD_LAG + 1)
    level, size, shift, quarantine = np.zeros((4, *shape))
    scores, sizes = np.full((2, *evaluated.shape), np.nan)

    for day, renewed in enumerate(days.renewed):
        baseline.renew(renewed)
        level[renewed] = size[renewed] = quarantine[renewed] = 0
        residual = np.where(evaluated[day], days.residual[day], 0)
        weight = evaluated[day] * days.hours[day] / (days.hours[day] + HALF_WEIGHT_HOURS)
        # Days left out cannot start a new baseline, so between two failures the old one serves.
        ready = evaluated[day] & ((baseline.age >= FEWEST_DAYS) | days.left_out[day])
        # Hot days teach nothing, unless the user has called them normal by training on them.
        healthy = ~days.left_out[day] & (days.training[day] | (quarantine == 0))

        shared = weather.shared(residual - baseline.normal, weight * ready * healthy)
        excess = residual - baseline.normal - shared
        pace = ready * weight / FULL_WEIGHT / LEVEL_DAYS
        size += pace * (excess - size)
        # A fault stays, while grease and thermostats make spikes: rise warily, fall freely.
        spike = np.maximum(0, excess - level - np.sqrt(weather.unshared))
        level += pace * (excess - level - (1 - SPIKE_SHARE) * spike)

        # Peers that have all warmed excuse a turbine; peers that have cooled do not accuse it.
        peers = median_of_others(np.where(ready & (quarantine == 0), level, np.nan).T).T
        shift = np.where(ready.sum(axis=0) > ready, np.fmax(0, peers), shift)
        variance = LEVEL_SCATTER**2 * variances[0] * (1 + SETTLING_DAYS / (baseline.age + 1))
        spread = np.sqrt(variance + LEAST_SPREAD**2 + (UNEVEN_SHIFT * shift) ** 2)
        scores[day] = np.where(ready, (level - shift) / spread, np.nan)
        sizes[day] = np.where(ready, size - shift, np.nan)

        quarantine += ready * np.where(scores[day] > THRESHOLD, 1, -1)
        quarantine = quarantine.clip(0, QUARANTINE_DAYS)
        baseline.learn(residual - shared, weight * healthy)
        variances.append(weather.unshared)
    return scores, sizes


def _first_variance(days: Days) -> Array:
    """The daily residual's variance in training; for a sensor without one, its peers' largest."""
    residual = np.ma.masked_invalid(np.where(days.left_out, np.nan, days.residual)[days.training])
    scatter = np.abs(residual - np.ma.median(residual, axis=0)).mean(axis=0) * np.sqrt(np.pi / 2)
    scatter = np.ma.masked_where(residual.count(axis=0) < FEWEST_DAYS, scatter)
    return _variance(scatter.filled(scatter.max(axis=0).filled(1.0)) ** 2)


def _variance(estimate: Array) -> Array:
    return np.maximum(estimate, LEAST_SCATTER**2)


def _clipped(values: Array, deviation: Array) -> Array:
    return np.clip(values, -OUTLIER * deviation, OUTLIER * deviation)


def _sum_of_others(values: Array) -> Array:
    return np.asarray(values.sum(axis=0) - values)


def _ratio(total: Array, weight: Array, otherwise: Array) -> Array:
    """A weighted mean, or `otherwise` where nothing has weight."""
    return np.divide(total, weight, out=otherwise.copy(), where=weight > 1e-9)
