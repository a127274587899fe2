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

A = TypeVar("A", bound=Assessment, covariant=True)


@dataclass(frozen=True)
class ModelTarget(Generic[A]):
    """A target, with the results of the model that scores it."""

    results: A
    target: Target

    def rates(self, period: Period) -> np.ndarray:
        """Weeks by turbines, 0 to 1. The last week counts no day after the period."""
        weekly = self.results.weekly(self.target.key, period.last)
        monday = labelled_day(weekly.index[0])
        first, last = ((day - monday).days // 7 for day in (period.first, period.last))
        return np.asarray(weekly.to_numpy()[first : last + 1])


def targets_of(models: Iterable[A], component: str = "") -> list[ModelTarget[A]]:
    return [ModelTarget(m, m.target(key)) for m in models for key in m.target_keys(component)]


def weeks_of(period: Period) -> pd.DatetimeIndex:
    return mondays(period.days).unique()


@dataclass(frozen=True)
class WorstWeeks:
    """Its tables are weeks by turbines."""

    targets: Sequence[ModelTarget[Assessment]]
    period: Period

    @cached_property
    def rates(self) -> pd.DataFrame:
        """The highest alarm rate, 0 to 1; NaN where not evaluated.

        A week without an alarm is healthy only if the first model evaluated it: a model that
        watches the sensors of a stopped turbine says nothing of its gearbox.
        """
        lead, rates = self.targets[0].results, np.fmax.reduce(self._each)
        unseen = np.isnan(self._each[[each.results is lead for each in self.targets]]).all(axis=0)
        rates = np.where(unseen & (rates == 0), np.nan, rates)
        return pd.DataFrame(rates, weeks_of(self.period), lead.farm.turbine_names)

    @cached_property
    def worst(self) -> np.ndarray:
        """The position of the target with that rate: of several, the one with the largest
        deviation. -1 without an alarm."""
        rates, sizes = self.rates.to_numpy(), np.full(self._each.shape, -np.inf)
        longest = (self._each == rates) & (rates > 0)
        for n in np.flatnonzero(longest.any(axis=(1, 2))).tolist():
            sizes[n] = np.where(longest[n], self._largest_sizes(self.targets[n]), -np.inf)
        return np.where(rates > 0, sizes.argmax(axis=0), -1)

    @cached_property
    def _each(self) -> np.ndarray:
        return np.stack([target.rates(self.period) for target in self.targets])

    def _largest_sizes(self, shown: ModelTarget[Assessment]) -> np.ndarray:
        """1 is a medium size."""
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
    """The turbine and signal to look at first, among those that the arguments leave open: the
    largest in alarm at the period's end, else the most in alarm, else the nearest to an alarm."""
    if signal:
        assessment.require_signal(signal)
    signals = [signal] if signal else assessment.target_keys(component) or assessment.signals
    turbines = [turbine] if turbine else assessment.farm.turbine_names
    days, ranks = assessment.farm.span.days, dict[tuple[str, str], list[float]]()
    cells = np.ix_(period.covers(days), [assessment.farm.turbine_names.index(t) for t in turbines])
    for name in signals:
        indicator, alarm = assessment.bank[name], assessment.alarms(name).to_numpy()[cells]
        frames = indicator.score, indicator.size.ffill() if alarm.any() else indicator.size
        score, size = (frame.to_numpy()[cells] for frame in frames)
        quantity = assessment.target(name).quantity
        excess = np.fmax(quantity.excess(size) / quantity.medium, 0.025) * alarm
        margin = np.fmax.reduce(score) - assessment.threshold(name).to_numpy()[cells[1][0]]
        rank = excess[-1], excess.sum(axis=0), np.nan_to_num(margin, nan=-np.inf)
        ranks |= {(each, name): values for each, *values in zip(turbines, *rank, strict=True)}
    return max(ranks, key=ranks.__getitem__)
