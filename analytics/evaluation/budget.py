"""Every threshold of a model at once, for a budget of false alerts.

A component's thresholds move together, as a multiple of the model's defaults. Over budget, the
component that loses the most false alerts for the least rise goes up first, so a quiet one keeps
its default. Under budget, all go down together. Logged failures are never aimed at.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, worst
from analytics.alarms.windows import explained
from analytics.alerts.false_alerts import Verdicts, count_alerts
from analytics.farm import day_label

LOWER = np.arange(95, 45, -5) / 100  # multiples of the default
HIGHER = np.r_[100:150:5, 150:200:10, 200:400:25, 400:1001:100] / 100
DECIMALS = 4
MOST_IN_ALARM = 0.1  # of healthy days. One endless alarm would be within any budget


class Trial(NamedTuple):
    """One component at one multiple. Arrays are by turbine."""

    false: np.ndarray
    open_until: np.ndarray  # by problem too: an open alert's last day in alarm as a number, or 0


class Step(NamedTuple):
    multiples: np.ndarray  # by turbine
    false: int


@dataclass(frozen=True)
class ComponentSearch:
    """`assessment` has one component, no saved threshold, and the least sizes and durations."""

    assessment: Assessment
    verdicts: Verdicts
    _trials: dict[float, Trial] = field(default_factory=dict, init=False, repr=False)

    def thresholds(self, multiples: np.ndarray | float) -> dict[str, pd.Series]:
        bank = self.assessment.bank
        return {
            key: (bank[key].threshold + (multiples - 1) * scale).round(DECIMALS)
            for key, scale in self._scales.items()
        }

    @cached_property
    def _scales(self) -> dict[str, pd.Series]:
        """What is multiplied: the default or, if that is not above 0, its distance from the usual
        score."""
        scales = {}
        for key in self.assessment.signals:
            indicator = self.assessment.bank[key]
            default = indicator.threshold
            distance = (default - indicator.score.median()).abs().fillna(0)
            scales[key] = default.where(default > 0, distance)
        return scales

    def _at(self, multiple: float) -> Assessment:
        if multiple == 1:
            return self.assessment
        bank = self.assessment.bank
        indicators = {
            key: {bank.main: replace(bank[key], threshold=threshold)}
            for key, threshold in self.thresholds(multiple).items()
        }
        return replace(self.assessment, bank=replace(bank, indicators=indicators))

    def trial(self, multiple: float) -> Trial:
        if multiple not in self._trials:
            counts = count_alerts(self._at(multiple), self.verdicts).values()
            figures = [(n.false, n.open_until.toordinal() if n.open_until else 0) for n in counts]
            false, until = np.reshape(figures, (-1, len(self.assessment.farm.turbines), 2)).T
            self._trials[multiple] = Trial(false.sum(axis=1), until)
        return self._trials[multiple]

    @cached_property
    def steps_up(self) -> list[Step]:
        """From the default upwards. A turbine with an open alert rises only where that removes a
        false one, and stops short of the step that would take the alert out of alarm."""
        default = self.trial(1.0)
        multiples, false = np.ones(len(default.false)), default.false
        rising, has_open, steps = np.ones(len(false), bool), default.open_until.any(axis=1), []
        for multiple in HIGHER:
            trial = self.trial(multiple)
            rising &= (trial.open_until >= default.open_until).all(axis=1)
            moves = rising & (~has_open | (trial.false < false))
            multiples = np.where(moves, multiple, multiples)
            false = np.where(moves, trial.false, false)
            steps.append(Step(multiples, int(false.sum())))
            if not false[rising].any():
                break
        return steps

    def cost_of_lowering(self, multiple: float) -> int:
        """False alerts, and the alerts that it would open today."""
        trial = self.trial(multiple)
        opened = (trial.open_until > 0) & (self.trial(1.0).open_until == 0)
        return int(trial.false.sum() + opened.sum())

    def may_go_down(self, multiple: float) -> bool:
        """Not a fixed rule such as a limit, which has no noise in training; nor into alarm on a
        tenth of the healthy days."""
        lowered = self._at(multiple)
        if any(lowered.bank[key].pm.isna().all() for key in lowered.signals):
            return False
        alarm = worst(map(lowered.alarms, lowered.signals)).to_numpy(bool)
        return bool(alarm[self._healthy].sum() <= MOST_IN_ALARM * self._healthy.sum())

    @cached_property
    def _healthy(self) -> np.ndarray:
        assessment, farm = self.assessment, self.assessment.farm
        days, (component,) = farm.span.days, assessment.components
        near = [explained(farm, name, component.name, days) for name in farm.turbine_names]
        evaluated = worst(map(assessment.evaluated, assessment.signals)).to_numpy(bool)
        after_training = days > day_label(assessment.bank.training.last)
        return evaluated & ~np.transpose(near) & after_training[:, None]


def meet_budget(searches: Mapping[str, ComponentSearch], allowed: float) -> dict[str, np.ndarray]:
    """By component, each turbine's multiple. If `allowed` false alerts are out of reach, the
    nearest that ends no open alert."""
    if sum(each.trial(1.0).false.sum() for each in searches.values()) > allowed:
        return _raised({name: each.steps_up for name, each in searches.items()}, allowed)
    chosen, lowering = dict.fromkeys(searches, 1.0), list(searches)
    for multiple in LOWER:
        lowering = [name for name in lowering if searches[name].may_go_down(multiple)]
        lower = chosen | dict.fromkeys(lowering, multiple)
        if sum(searches[name].cost_of_lowering(at) for name, at in lower.items()) > allowed:
            break
        chosen = lower
    return {
        name: np.full(len(searches[name].assessment.farm.turbines), multiple)
        for name, multiple in chosen.items()
    }


def _raised(steps: Mapping[str, list[Step]], allowed: float) -> dict[str, np.ndarray]:
    """The order of the rises is the same for any budget, so a smaller one lowers no threshold."""
    at = dict.fromkeys(steps, 0)
    while (over := sum(steps[name][now].false for name, now in at.items()) - allowed) > 0:
        gains = {
            (name, to): (steps[name][now].false - step.false) / np.log(HIGHER[to] / HIGHER[now])
            for name, now in at.items()
            for to, step in enumerate(steps[name])
            if to > now and step.false < steps[name][now].false
        }
        if not gains:
            break
        name, to = max(gains, key=gains.__getitem__)
        enough = steps[name][at[name]].false - over
        at[name] = next((n for n in range(at[name], to) if steps[name][n].false <= enough), to)
    return {name: steps[name][now].multiples for name, now in at.items()}
