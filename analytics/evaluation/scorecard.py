"""What a model's alarms would have done for a farm. `assets/alarms.js` is the browser's twin."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, Place, worst
from analytics.alarms.periods import AlarmPeriod, alarm_histories
from analytics.evaluation.savings import Cost, cost_of
from analytics.evaluation.windows import explained, warning_days
from analytics.farm import Event, Period
from analytics.problems import Problem


@dataclass(frozen=True)
class Outcome:
    """Whether one failure was seen coming."""

    failure: Event
    lead_days: int | None
    chance: float  # of a warning, had the same alarms come at a random time
    in_training: bool
    blind: str = ""  # why no warning was possible
    counts: bool = True  # towards the totals


@dataclass(frozen=True)
class Scorecard:
    """Totals leave out the training period."""

    outcomes: tuple[Outcome, ...]
    false_alerts: dict[str, int]  # by component
    turbine_years: float
    savings: float
    tuned_on_failures: bool  # a threshold was saved by someone who could see a scored failure

    @property
    def scored(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.counts]

    @property
    def leads(self) -> list[int]:
        return [each.lead_days for each in self.scored if each.lead_days is not None]

    @property
    def warned_by_chance(self) -> float:
        return sum(outcome.chance for outcome in self.scored)

    @property
    def false_alert_rate(self) -> float | None:
        """Per turbine-year."""
        return sum(self.false_alerts.values()) / self.turbine_years if self.turbine_years else None


def scorecard(assessment: Assessment, costs: Mapping[str, Cost], component: str = "") -> Scorecard:
    """For the whole farm, or one of its components."""
    farm = assessment.farm
    failures = [each for each in farm.failures if component in ("", each.component)]
    outcomes = tuple(outcome(assessment, failure) for failure in failures)
    counts = {each.name: 0 for each in assessment.components if component in ("", each.name)}
    for place, periods in false_alerts(assessment).items():
        if place.component in counts:
            counts[place.component] += len(periods)
    scored = [each for each in outcomes if each.counts]
    savings = sum(cost_of(each.failure.component, costs).saved(each.lead_days) for each in scored)
    savings -= sum(n * cost_of(name, costs).inspection for name, n in counts.items())
    tuned = any(
        change.tuned_until >= each.failure.start.date()
        for each in scored
        for signal in assessment.target_keys(each.failure.component)
        if (change := assessment.saved(signal).get(each.failure.turbine))
    )
    return Scorecard(outcomes, counts, turbine_years(assessment, component), savings, tuned)


def turbine_years(assessment: Assessment, component: str = "") -> float:
    """The evaluated time after training, in which false alerts are counted."""
    evaluated = worst(assessment.evaluated(signal) for signal in assessment.target_keys(component))
    return float(evaluated.loc[assessment.bank.training.stop :].to_numpy().sum() / 365)


def outcome(assessment: Assessment, failure: Event, window: Period | None = None) -> Outcome:
    """An alarm in `window` is a warning; by default, 2 to 60 days before the failure."""
    farm, training = assessment.farm, assessment.bank.training
    in_training = bool(training.holds(failure.start))
    window = window or warning_days(farm, failure)
    if failure.turbine not in farm.turbine_names:
        return Outcome(failure, None, 0.0, in_training, "its turbine has no data", counts=False)
    if failure.start.date() > farm.span.last or failure.start.date() <= farm.span.first:
        return Outcome(
            failure, None, 0.0, in_training, "the data does not lead up to it", counts=False
        )
    keys = assessment.target_keys(failure.component)
    if not keys or window is None:
        heat = all(target.problem is Problem.HEAT for target in assessment.targets)
        unwatched = "no temperature watches it" if heat else "this model does not watch it"
        why = "it came straight after other work" if keys else unwatched
        return Outcome(failure, None, 0.0, in_training, why, counts=not in_training)
    alarm = worst(assessment.alarms(signal)[failure.turbine] for signal in keys)
    evaluated = worst(assessment.evaluated(signal)[failure.turbine] for signal in keys)
    if not in_training:
        alarm = alarm[~training.holds(alarm.index)]
    return Outcome(
        failure,
        lead_days(alarm, window, failure.start),
        _chance(alarm.to_numpy(bool), int(window.holds(alarm.index).sum())),
        in_training,
        ""
        if evaluated[window.holds(evaluated.index)].any()
        else "no day before it could be evaluated",
        counts=not in_training,
    )


def lead_days(alarm: pd.Series, window: Period | None, time: pd.Timestamp) -> int | None:
    """Days from the first alarm in the window to `time`."""
    days = alarm.index[alarm.to_numpy(bool) & window.holds(alarm.index)] if window else []
    return (time.date() - days[0].date()).days if len(days) else None


def _chance(alarm: np.ndarray, window_days: int) -> float:
    """The share of all circular shifts of the alarms that put one in a window this long."""
    if not window_days:
        return 0.0
    wrapped = np.r_[alarm, alarm[: window_days - 1]].astype(int)
    return float((np.convolve(wrapped, np.ones(window_days, int), "valid") > 0).mean())


def false_alerts(assessment: Assessment) -> dict[Place, list[AlarmPeriod]]:
    """The inbox's alerts that were seen after training, and on no day that the log explains."""
    farm, found = assessment.farm, {}
    for place, history in alarm_histories(assessment).items():
        periods = [each for each in history.periods() if each.last > assessment.bank.training.last]
        found[place] = [
            each
            for each in periods
            if not explained(
                farm, place.turbine, place.component, Period(each.first, each.last).days
            ).any()
        ]
    return found
