"""The simulator's two random processes: autocorrelated noise, and periods that start at random."""

import numpy as np
import pandas as pd
import scipy
from numpy.random import Generator

from analytics.farm import DAY

YEAR = 365.25 * DAY
KNOTS_PER_MEMORY = 12


def step_of(times: pd.DatetimeIndex) -> pd.Timedelta:
    return pd.Timedelta(times.freq)


def drift(rng: Generator, times: pd.DatetimeIndex, memory: pd.Timedelta) -> np.ndarray:
    """Draw Gaussian noise of unit variance whose correlation falls to 1/e after `memory`."""
    samples = memory / step_of(times)
    # Slow drift needs few draws: make it on coarse knots, and join them.
    stride = max(1, int(samples / KNOTS_PER_MEMORY))
    knots = np.arange(0, len(times) + stride, stride)
    kept = np.exp(-stride / samples)
    shocks = rng.standard_normal(len(knots))
    shocks[1:] *= np.sqrt(1 - kept**2)
    at_knots = scipy.signal.lfilter([1], [1, -kept], shocks)  # each keeps a share of the last
    return np.interp(np.arange(len(times)), knots, at_knots)


def random_periods(
    rng: Generator, times: pd.DatetimeIndex, per_year: float, typical: pd.Timedelta
) -> np.ndarray:
    """Mark periods that begin at random: most near the typical length, a few far longer."""
    step = step_of(times)
    count = rng.poisson(per_year * len(times) * (step / YEAR))
    starts = rng.integers(len(times), size=count)
    lengths = np.ceil(typical / step * rng.lognormal(0, 0.9, count)).astype(int)
    during = np.zeros(len(times), dtype=bool)
    for start, length in zip(starts, lengths, strict=True):
        during[start : start + length] = True
    return during
