"""The normal behaviour model of a temperature: a linear heat balance, fitted by ridge regression.

A part is a few thermal masses in series, so its temperature is a weighted sum of its losses and of
the air around it, each lagged by a few time constants. No temperature of a component is an input:
a fault can neither hide itself nor show up in another part's residual.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.base import Array
from analytics.farm import HOUR

TIME_CONSTANTS = (0.5 * HOUR, 2 * HOUR, 8 * HOUR)
DRIVERS = 4  # load, copper loss, friction and air
COOLING_LAG = HOUR
LOAD_KNOTS = np.linspace(0, 1, 7)
AIR_CENTRE = AIR_SCALE = 20.0  # °C; brings the air to the range of the other terms
RIDGE = 0.001  # draws the farm's slopes towards zero
POOLING = 0.01  # draws a turbine's slopes towards the farm's


def lagged(values: Array, time_constant: pd.Timedelta, step: pd.Timedelta) -> Array:
    """Each column through a first-order lag (an EWMA). Missing values are skipped."""
    columns = pd.DataFrame(values, copy=False)
    return columns.ewm(alpha=1 - np.exp(-step / time_constant)).mean().to_numpy()


def heat_terms(load: Array, speed: Array, air: Array, step: pd.Timedelta) -> Array:
    """The regressors, a row a step. Load and speed are shares of rated, the air is in °C."""
    air = (air - AIR_CENTRE) / AIR_SCALE
    drivers = np.array([load, load**2, speed, air])  # the second stands for the copper loss
    # Fans and thermostats bend the curve of temperature over load, and sooner on a warm day;
    # with heaters, they bend the curve over the air temperature too.
    recent_load, recent_air = lagged(np.array([load, air]).T, COOLING_LAG, step).T
    bends = np.maximum(0, 1 - np.abs(recent_load - LOAD_KNOTS[:, None]) / LOAD_KNOTS[1])
    lags = [lagged(drivers.T, each, step).T for each in TIME_CONSTANTS]
    return np.vstack([drivers, *lags, bends, recent_load * recent_air, recent_air**2]).T


def air_effect(weights: Array, load: Array, air: Array) -> Array:
    """The part of each expected temperature that a steady air temperature (°C) accounts for.

    `weights` has a row of intercept and slopes for each sensor; the result has a column for each.
    """
    air = (air[:, None] - AIR_CENTRE) / AIR_SCALE
    # The air is the last of the drivers, both as they are and in each lag.
    air_columns = DRIVERS * np.arange(1, len(TIME_CONSTANTS) + 2)
    linear = weights[:, air_columns].sum(axis=1)
    with_load, squared = weights[:, -2], weights[:, -1]  # the last two of `heat_terms`
    return np.asarray(air * (linear + with_load * load[:, None] + squared * air))


@dataclass(frozen=True)
class Moments:
    """All that the regression needs to know of one sensor on one turbine."""

    count: int
    gram: Array  # covariance of the terms
    cross: Array  # covariance of each term with the temperature
    terms: Array  # their means
    temperature: float  # its mean


def moments(terms: Array, gram: Array, temperature: Array, spell: NDArray[np.intp]) -> Moments:
    """Sum up the rows that have a temperature. `gram` is of all rows, and serves every sensor.

    Each `spell` between two repairs keeps a level of its own, or the step at a repair would be
    put down to the season.
    """
    known = ~np.isnan(temperature)
    values, unknown = np.where(known, temperature, 0), terms[~known]
    spells = np.flatnonzero(np.bincount(spell[known]))
    members = (spell == spells[:, None]) & known  # spells by rows
    counts = members.sum(axis=1)
    sums, totals = members @ terms, members @ values  # of the terms, and of the temperature
    means, count = sums.T / counts, int(counts.sum())
    return Moments(
        count=count,
        gram=(gram - unknown.T @ unknown - means @ sums) / count,
        cross=(values @ terms - means @ totals) / count,
        terms=sums.sum(axis=0) / count,
        temperature=totals.sum() / count,
    )


def pooled(turbines: Sequence[Moments]) -> Moments:
    """The moments of several turbines as one, each still about its own level."""
    counts = np.array([each.count for each in turbines])
    shares = counts / counts.sum()
    return Moments(
        count=int(counts.sum()),
        gram=np.tensordot(shares, [each.gram for each in turbines], 1),
        cross=shares @ [each.cross for each in turbines],
        terms=shares @ [each.terms for each in turbines],
        temperature=float(shares @ [each.temperature for each in turbines]),
    )


def coefficients(own: Moments, farm: Moments) -> tuple[float, ...]:
    """Intercept and slopes. In conditions that a turbine has not met, the farm's slopes hold."""
    identity = np.eye(len(own.gram))
    shared = np.linalg.solve(farm.gram + RIDGE * identity, farm.cross)
    slopes = shared + np.linalg.solve(own.gram + POOLING * identity, own.cross - own.gram @ shared)
    return tuple(np.r_[own.temperature - own.terms @ slopes, slopes].round(4).tolist())
