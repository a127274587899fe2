"""Means over runs of samples, such as steps, hours or days, and means of directions.

A run is a part of the last axis, from one of `starts` to the next.
"""

from collections.abc import Callable

import numpy as np


def masked_sums(values: np.ndarray, starts: np.ndarray, taken: np.ndarray) -> np.ndarray:
    """Add up each run's values where `taken` is true."""
    return np.add.reduceat(np.where(taken, values, 0), starts, axis=-1)


def means_and_counts(
    values: np.ndarray, starts: np.ndarray, taken: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Average and count each run's known values where `taken` is true. A mean of none is NaN."""
    known = ~np.isnan(values)
    if taken is not None:
        known &= taken
    counts = np.add.reduceat(known, starts, axis=-1, dtype=int)
    return masked_sums(values, starts, known) / np.where(counts, counts, np.nan), counts


def run_means(
    values: np.ndarray, starts: np.ndarray, taken: np.ndarray | None = None
) -> np.ndarray:
    """Average as `means_and_counts` does, where one value is enough for a mean."""
    return means_and_counts(values, starts, taken)[0]


def circular_mean(degrees: np.ndarray, average: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Average directions, so that the mean of 350 and 10 is 0. The result is from −180 to 180.

    Args:
        degrees: The directions.
        average: Gives the ordinary mean or sum of such an array, for example by hour.
    """
    radians = np.radians(degrees)
    east, north = average(np.sin(radians)), average(np.cos(radians))
    return np.asarray(np.degrees(np.arctan2(east, north)))


def step_means(
    values: np.ndarray, starts: np.ndarray, plausible: tuple[float, float], circular: bool
) -> np.ndarray:
    """The mean of each run of samples; NaN for a run that has none.

    Implausible samples are left out, since one error code would spoil its step. A step that has no
    others keeps their mean, so that the filters count it.

    Args:
        starts: The position of each step's first sample.
        circular: The values are directions in degrees: the mean of 350 and 10 is 0.
    """
    if len(starts) == len(values):
        return values
    present = ~np.isnan(values)
    valid = present & (values >= plausible[0]) & (values <= plausible[1])

    def mean(numbers: np.ndarray, taken: np.ndarray = valid) -> np.ndarray:
        return run_means(numbers.astype(float, copy=False), starts, taken)

    if circular:
        with np.errstate(invalid="ignore"):  # an infinite sample has no sine
            means = circular_mean(values, mean)
        signed = np.logical_or.reduceat(valid & (values < 0), starts)  # -180 to 180, as a vane
        means = np.where(signed, means, means.round(9) % 360)
    else:
        means = mean(values)
    if (valid != present).any():
        with np.errstate(invalid="ignore"):  # infinite samples of both signs
            means = np.where(np.isnan(means), mean(values, present), means)
    return means
