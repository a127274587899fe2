"""How large a deviation is on a day, and how it is moving. Every page shows these figures."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, Place
from analytics.detectors.targets import Quantity, Target
from analytics.farm import DAY, day_label
from analytics.farm.peers import nan_median

WEEK = 7 * DAY
TREND_DAYS = 14
FEWEST_DAYS = 5  # for a trend
SCALE_DAYS = 90  # evaluated
PROPORTIONAL = 0.8  # the minimum correlation, about zero, of a size with its score


@dataclass(frozen=True)
class Deviation:
    """How far one target on one turbine is from what is expected, in the target's unit."""

    turbine: str
    target: Target
    day: date
    size: float  # actual minus expected
    rise: float | None  # a week
    details: Mapping[str, float]  # of that day; see `Indicator.details`


def deviation(assessment: Assessment, turbine: str, key: str, day: date) -> Deviation:
    indicator, target = assessment.bank[key], assessment.target(key)
    sizes = indicator.size.loc[: day_label(day), turbine]
    size = float(np.nan_to_num(recent_mean(sizes, target.quantity.mean_days)))
    latest = sizes.last_valid_index() or sizes.index[-1]
    details = {name: float(frame.at[latest, turbine]) for name, frame in indicator.details.items()}
    return Deviation(turbine, target, day, size, weekly_rise(sizes), details)


def largest_in_alarm(assessment: Assessment, place: Place, day: date) -> Deviation | None:
    """Of the place's targets that are in alarm on `day`, the one that deviates most."""
    today = day_label(day)
    found = (
        deviation(assessment, place.turbine, key, day)
        for key in assessment.target_keys(place.component, place.problem)
        if assessment.alarms(key)[place.turbine].get(today, False)
    )

    def relative(each: Deviation) -> float:
        return each.target.quantity.excess(each.size) / each.target.quantity.medium

    return max(found, key=relative, default=None)


def size_per_score(assessment: Assessment, key: str) -> pd.Series:
    """By turbine, the size that one unit of the score has lately stood for, such as °C per σ.

    NaN where the score is not in proportion to the size.
    """
    turbines = assessment.bank[key].score.columns
    if assessment.score_unit(key) == assessment.target(key).quantity.unit:
        return pd.Series(1.0, turbines)
    score = assessment.bank[key].score.to_numpy(float)
    excess = assessment.excess(key).to_numpy(float)
    known = ~np.isnan(score) & ~np.isnan(excess)
    known_days_to_end = np.cumsum(known[::-1], axis=0, dtype=np.int32)[::-1]
    lately = known & (known_days_to_end <= SCALE_DAYS)
    days = lately.any(axis=1)
    score, excess = (np.where(lately[days], each[days], np.nan) for each in (score, excess))
    with np.errstate(divide="ignore", invalid="ignore"):
        squares = np.nansum(score**2, axis=0) * np.nansum(excess**2, axis=0)
        correlation = np.nansum(score * excess, axis=0) / np.sqrt(squares)
        large = np.abs(score) >= nan_median(np.abs(score), axis=0)
        ratio = nan_median(np.where(large, excess / score, np.nan), axis=0)
    return pd.Series(ratio, turbines).where((correlation >= PROPORTIONAL) & (ratio > 0))


def recent_mean(values: pd.Series, days: int = Quantity().mean_days) -> float:
    return float(values.dropna().tail(days).mean())


def weekly_rise(sizes: pd.Series) -> float | None:
    """The change in a week, by a straight line through the last of these days."""
    lately = sizes.to_numpy()[-TREND_DAYS:]
    evaluated = np.flatnonzero(~np.isnan(lately))
    if len(evaluated) < FEWEST_DAYS:
        return None
    per_day, _ = np.polyfit(evaluated, lately[evaluated], deg=1)
    return round(WEEK.days * float(per_day), 2)
