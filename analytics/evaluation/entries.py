"""Checking the numbers that a person enters to tune a model."""

import math
from numbers import Real

import numpy as np

from analytics.alarms.assessment import Assessment
from analytics.detectors.targets import Quantity
from analytics.errors import WindwatchError

MOST_DAYS = 60
LARGEST_BUDGET = 365  # a false alert on every turbine every day
_LARGEST_SIZES = {"%": 100, "°": 180}  # by unit; in any other, 25 times a size of high severity


def threshold_range(results: Assessment, signal: str) -> tuple[float, float]:
    """The lowest and highest threshold that can be saved.

    Where the default is above 0, a score of 0 means "as expected", and nothing lower can mean a
    fault. Other scores, such as the distance to a limit, are negative on a healthy turbine.
    """
    indicator = results.bank[signal]
    lowest_default, highest_default = indicator.threshold.min(), indicator.threshold.max()
    highest = float(np.fmax(1000, np.ceil(100 * highest_default)))
    if not lowest_default <= 0:
        return 0, highest
    lowest_seen = np.fmin(indicator.score.min().min(), lowest_default)
    return math.floor(100 * lowest_seen) / 100, highest


def checked_threshold(results: Assessment, signal: str, value: float) -> float:
    lowest, highest = threshold_range(results, signal)
    if _within(value, lowest, highest):
        return float(value)
    too_low = _within(value, -math.inf, lowest)
    cause = " A healthy turbine would be in alarm on most days, or every day." * too_low
    raise WindwatchError(
        f"The threshold of {signal} cannot be {_shown(value)}.{cause} "
        f"Give a number from {lowest:g} to {highest:g}."
    )


def checked_size(quantity: Quantity, size: float) -> float:
    largest = _LARGEST_SIZES.get(quantity.unit, 25 * quantity.high)
    if not _within(size, 0, largest):
        raise WindwatchError(
            f"The least size cannot be {_shown(size)}. Give 0, for none, or up to "
            f"{quantity.amount(largest)}."
        )
    return float(size)


def checked_days(days: float) -> int:
    if not (_within(days, 0, MOST_DAYS) and days == int(days)):
        raise WindwatchError(
            f"The least duration cannot be {_shown(days)}. Give whole days up to {MOST_DAYS}, or 0 "
            "for the model's own."
        )
    return int(days)


def checked_budget(budget: float) -> float:
    if not _within(budget, 0, LARGEST_BUDGET):
        raise WindwatchError(
            f"The budget cannot be {_shown(budget)}. Give a number of 0 or more, up to "
            f"{LARGEST_BUDGET}."
        )
    return float(budget)


def _within(value: object, lowest: float, highest: float) -> bool:
    """False for NaN, and for what is no number."""
    return isinstance(value, Real) and lowest <= float(value) <= highest


def _shown(value: object) -> str:
    return f"{float(value):g}" if isinstance(value, Real) else repr(value)
