"""A farm at a glance: each week's worst target, what a page opens on, and what went unseen."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, worst
from analytics.alarms.sizes import WEEK
from analytics.detectors.targets import Target
from analytics.farm import DAY, Period, day_label, labelled_day
from analytics.farm.calendar import mondays
from analytics.operation.survey import DayState

MINIMUM_WEIGHT = 0.025  # of a medium size: a day in alarm counts, however small its deviation

A = TypeVar("A", bound=Assessment, covariant=True)


@dataclass(frozen=True)
class ModelTarget(Generic[A]):
    """A target, with the results of the model that scores it."""

    results: A
    target: Target

    def rates(self, period: Period) -> np.ndarray:
        """Weeks by turbines, 0 to 1. The last week counts no day after the period."""
        weekly = self.results.weekly(self.target.key, period.last)
        first_monday = labelled_day(weekly.index[0])
        first = (period.first - first_monday).days // 7
        last = (period.last - first_monday).days // 7
        return np.asarray(weekly.to_numpy()[first : last + 1])


def targets_of(models: Iterable[A], component: str = "") -> list[ModelTarget[A]]:
    return [ModelTarget(m, m.target(key)) for m in models for key in m.target_keys(component)]


def weeks_of(period: Period) -> pd.DatetimeIndex:
    return mondays(period.days).unique()


@dataclass(frozen=True)
class WorstWeeks:
    """Each week's target that was most in alarm. Its tables are weeks by turbines."""

    targets: Sequence[ModelTarget[Assessment]]
    period: Period

    @cached_property
    def rates(self) -> pd.DataFrame:
        """The highest alarm rate, 0 to 1; NaN where not evaluated.

        A week without an alarm is healthy only if the first model evaluated it: a model that
        watches the sensors of a stopped turbine says nothing of its gearbox.
        """
        lead = self.targets[0].results
        is_of_lead = [each.results is lead for each in self.targets]
        not_evaluated = np.isnan(self._rates_by_target[is_of_lead]).all(axis=0)
        highest = np.fmax.reduce(self._rates_by_target)
        rates = np.where(not_evaluated & (highest == 0), np.nan, highest)
        return pd.DataFrame(rates, weeks_of(self.period), lead.farm.turbine_names)

    @cached_property
    def worst(self) -> np.ndarray:
        """The position of the target with that rate: of several, the one with the largest
        deviation. -1 without an alarm."""
        rates, sizes = self.rates.to_numpy(), np.full(self._rates_by_target.shape, -np.inf)
        has_highest = (self._rates_by_target == rates) & (rates > 0)
        for n in np.flatnonzero(has_highest.any(axis=(1, 2))).tolist():
            sizes[n] = np.where(has_highest[n], self._largest_sizes(self.targets[n]), -np.inf)
        return np.where(rates > 0, sizes.argmax(axis=0), -1)

    @cached_property
    def _rates_by_target(self) -> np.ndarray:
        return np.stack([target.rates(self.period) for target in self.targets])

    def _largest_sizes(self, shown: ModelTarget[Assessment]) -> np.ndarray:
        """Give each week's largest size up to the period's end, where 1 is a medium size."""
        size, quantity = shown.results.bank[shown.target.key].size, shown.target.quantity
        days_so_far = size.index.searchsorted(day_label(self.period.day_after))
        known = quantity.excess(size.to_numpy()[:days_so_far])
        largest = np.fmax.reduceat(known, size.index.searchsorted(self.rates.index))
        return np.asarray(np.nan_to_num(largest) / quantity.medium)


def unseen(assessment: Assessment, day: date) -> dict[str, str]:
    """Turbines of which nothing was evaluated in the week up to `day`, each with the reason."""
    today = day_label(day)
    week = slice(today - WEEK + DAY, today)
    evaluated = worst(assessment.evaluated(signal).loc[week] for signal in assessment.signals).any()
    if evaluated.all():
        return {}
    states = assessment.states(assessment.signals[0]).loc[week]
    return {
        turbine: DayState(states[turbine].mode().iloc[0]).words
        for turbine in evaluated.index[~evaluated]
    }


def first_to_show(
    assessment: Assessment,
    period: Period,
    turbine: str | None = None,
    component: str = "",
    signal: str | None = None,
) -> tuple[str, str]:
    """Choose the turbine and signal to look at first, among those that the arguments leave open.

    It is the largest in alarm at the period's end, else the most in alarm, else the nearest to one.
    """
    if signal:
        assessment.require_signal(signal)
    farm = assessment.farm
    signals = [signal] if signal else assessment.target_keys(component) or assessment.signals
    turbines = [turbine] if turbine else farm.turbine_names
    columns = [farm.turbine_names.index(name) for name in turbines]
    cells = np.ix_(period.covers(farm.span.days), columns)
    ranks: dict[tuple[str, str], tuple[float, float, float]] = {}
    for key in signals:
        indicator, quantity = assessment.bank[key], assessment.target(key).quantity
        alarm = assessment.alarms(key).to_numpy()[cells]
        size = indicator.size.ffill() if alarm.any() else indicator.size
        relative_size = quantity.excess(size.to_numpy()[cells]) / quantity.medium
        weight = np.fmax(relative_size, MINIMUM_WEIGHT) * alarm
        at_end, in_all = weight[-1], weight.sum(axis=0)
        highest_score = np.fmax.reduce(indicator.score.to_numpy()[cells])
        margin = highest_score - assessment.threshold(key).to_numpy()[columns]
        margin = np.nan_to_num(margin, nan=-np.inf)
        for n, name in enumerate(turbines):
            ranks[name, key] = at_end[n], in_all[n], margin[n]
    return max(ranks, key=ranks.__getitem__)
