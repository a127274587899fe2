"""Averaging fast samples over longer steps."""

import numpy as np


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

    def mean(numbers: np.ndarray, taken: np.ndarray) -> np.ndarray:
        sums = np.add.reduceat(np.where(taken, numbers, 0), starts, dtype=float)
        return np.asarray(sums / np.add.reduceat(taken, starts, dtype=int))

    with np.errstate(invalid="ignore"):
        if circular:
            radians = np.radians(values)
            means = np.degrees(
                np.arctan2(mean(np.sin(radians), valid), mean(np.cos(radians), valid))
            )
            signed = np.logical_or.reduceat(valid & (values < 0), starts)  # -180 to 180, as a vane
            means = np.where(signed, means, means.round(9) % 360)
        else:
            means = mean(values, valid)
        if (valid != present).any():
            means = np.where(np.isnan(means), mean(values, present), means)
    return means
