"""What every detector gives. Whatever takes a bank never asks which detector made it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analytics.detectors.targets import Target
from analytics.farm import Calendar, Period
from analytics.farm.averaging import run_means


@dataclass(frozen=True)
class AlarmRule:
    """An alarm starts after `persistence` evaluated days in a row above the threshold, and ends on
    a day at or below `off_share` of it."""

    persistence: int = 1
    off_share: float = 1.0


@dataclass(frozen=True)
class Indicator:
    """One member's view of one target. Frames are days by turbines, NaN where not evaluated."""

    score: pd.DataFrame  # in the bank's unit; what the threshold is compared with
    size: pd.DataFrame  # actual minus expected, in the target's unit
    own: pd.DataFrame  # the same by the turbine's own model, before the farm reference is taken off
    hours: pd.DataFrame  # evaluated; 0 where none
    threshold: pd.Series  # the default, by turbine
    pm: pd.Series  # root mean square of the indicator in training, by turbine
    above: pd.DataFrame | None = None  # share of samples above the default, if rates are per sample
    details: dict[str, pd.DataFrame] = field(default_factory=dict)  # for its diagnosis, by name


@dataclass(frozen=True)
class IndicatorBank:
    """Indicators by target and member, over every day and turbine of the farm."""

    indicators: dict[str, dict[str, Indicator]]
    main: str  # the member that raises alarms
    unit: str
    rule: AlarmRule
    training: Period
    targets: dict[str, Target]  # by key, in the order shown

    def __getitem__(self, signal: str) -> Indicator:
        return self.indicators[signal][self.main]

    @property
    def signals(self) -> list[str]:
        return list(self.targets)


def whole_days(evaluated: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """The evaluated hours of an indicator that takes a day as a whole or not at all."""
    return evaluated * calendar.hours(Period.of_labels(evaluated.index))[:, None]


def daily_count(samples: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    return _daily_sum(samples, ~np.isnan(samples.to_numpy()), calendar)


def daily_mean(samples: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    period = calendar.period_of(samples.index)
    means = run_means(samples.to_numpy(float).T, calendar.day_starts(period, samples.index))
    return pd.DataFrame(means.T, period.days, samples.columns)


def share_above(samples: pd.DataFrame, threshold: pd.Series, calendar: Calendar) -> pd.DataFrame:
    """Each day's share of samples above the turbine's threshold; NaN without samples."""
    above = samples.to_numpy() > threshold[samples.columns].to_numpy()
    return _daily_sum(samples, above, calendar) / daily_count(samples, calendar)


def _daily_sum(samples: pd.DataFrame, values: np.ndarray, calendar: Calendar) -> pd.DataFrame:
    """Samples are on a farm's grid, so every day has some."""
    period = calendar.period_of(samples.index)
    sums = np.add.reduceat(values, calendar.day_starts(period, samples.index), dtype=float)
    return pd.DataFrame(sums, period.days, samples.columns)
