"""What an alert rests on: its sentence, its plot, its severity, and what a repair achieved."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, Place
from analytics.alarms.periods import AlarmHistory, alarm_histories
from analytics.alarms.sizes import TREND_DAYS, largest_in_alarm
from analytics.alerts.alert import Alert, Evidence, RepairCheck, Trace
from analytics.alerts.severity import Severity, grade
from analytics.detectors.reference import farm_reference
from analytics.detectors.targets import Target
from analytics.diagnosis.registry import problem_type
from analytics.farm import DAY, Period
from analytics.problems import Problem

PLOTTED_DAYS = 90
REPAIR_CHECK_DAYS = 7  # evaluated, on either side of a repair
STILL_THERE = 0.5  # of a medium size; less is within what a new part may differ by
NORMAL_DAYS = 365  # before an alert, for the level that was normal

Headroom = Callable[[str, Target, Period], float | None]
"""Turbine, target, period -> °C left to the target's lowest limit, if it has one."""


@dataclass(frozen=True)
class _AroundRepair:
    """Sizes against what was normal before an alert."""

    target: Target
    sizes: pd.Series
    was: float  # in the week before the repair
    after: pd.Series  # on the days at full load since


@dataclass(frozen=True)
class EvidenceReader:
    """Reads evidence from an assessment, and nothing later than the day asked about."""

    assessment: Assessment
    headroom: Headroom = lambda turbine, target, period: None
    model: str = ""

    @cached_property
    def histories(self) -> dict[Place, AlarmHistory]:
        return alarm_histories(self.assessment)

    def evidence(self, place: Place, day: date, brief: bool = False) -> Evidence:
        """Of a day in alarm. A `brief` one, for an alarm long past, spares the diagnosis."""
        results, turbine = self.assessment, place.turbine
        found = largest_in_alarm(results, place, day)
        assert found, "the place is in alarm"
        target, quantity = found.target, found.target.quantity
        left = None if brief else self.headroom(turbine, target, Period.ending(day, TREND_DAYS))
        severity, grounds = grade(quantity, found.size, found.rise, left)
        kind = problem_type(place.problem)
        if kind.urgency:
            level, grounds = kind.urgency(results, found)
            severity = Severity(level)
        sizes = results.bank[target.key].size.loc[: pd.Timestamp(day, tz="UTC"), turbine]
        return Evidence(
            day=day,
            sentence=f"{target.title} was {quantity.in_words(found.size)}."
            if brief and not kind.dated
            else kind.diagnose(results, found),
            severity=severity,
            grounds=grounds,
            signal=target.key,
            column=target.column,
            details={k: round(v, 2) for k, v in found.details.items() if np.isfinite(v)},
            title=target.title,
            quantity=quantity,
            model=self.model,
            size=round(found.size, quantity.decimals),
            rise=found.rise,
            headroom=None if left is None else round(left, 2),
            trace=trace_of(sizes.tail(PLOTTED_DAYS), results.alarms(target.key)[turbine]),
        )

    def persists(self, alert: Alert, renewed: date) -> bool:
        """Whether the deviation is still there in the latest week evaluated since the repair."""
        if not (around := self._around(alert, renewed)):
            return False
        quantity, now = around.target.quantity, float(around.after.tail(REPAIR_CHECK_DAYS).median())
        least = max(quantity.excess(around.was) / 2, STILL_THERE * quantity.medium)
        return quantity.excess(now) > least

    def repair_check(self, alert: Alert, renewed: date) -> RepairCheck | None:
        """None until a week has been evaluated since the repair."""
        if not (around := self._around(alert, renewed)):
            return None
        target, was, after = around.target, around.was, around.after.head(REPAIR_CHECK_DAYS)
        quantity, now = target.quantity, float(after.median())
        came_down = quantity.excess(now) <= max(quantity.excess(was), 0) / 2
        what = "temperature" if alert.problem is Problem.HEAT else "deviation"
        sentence = (
            f"The {what} {'came' if came_down else 'did not come'} down: {target.title} ran "
            f"{quantity.amount(was, sign=True)} from expected in the week before, and "
            f"{quantity.amount(now, sign=True)} in the week after."
        )
        shown = around.sizes.loc[: after.index[-1]].tail(PLOTTED_DAYS)
        alarm = self.assessment.alarms(target.key)[alert.turbine]
        trace = trace_of(shown, alarm.loc[: pd.Timestamp(renewed, tz="UTC")])
        return RepairCheck(came_down=came_down, sentence=sentence, trace=trace)

    def _around(self, alert: Alert, renewed: date) -> _AroundRepair | None:
        """A new baseline takes any level for normal, so this looks at the model's own residual."""
        results, key = self.assessment, alert.evidence.signal
        if key not in results.signals or alert.turbine not in results.farm.turbine_names:
            return None
        opened, repair = (pd.Timestamp(day, tz="UTC") for day in (alert.opened, renewed))
        own = results.bank[key].own.loc[opened - NORMAL_DAYS * DAY :]
        own = own - own.loc[: opened - DAY].median().fillna(0)
        sizes = own[alert.turbine] - farm_reference(own, results.farm)[alert.turbine].fillna(0)
        at_full_load = sizes.mask(results.held(key)[alert.turbine].reindex(sizes.index)).dropna()
        after = at_full_load.loc[repair + DAY :]
        before = sizes.loc[:repair].dropna().tail(REPAIR_CHECK_DAYS)
        if len(after) < REPAIR_CHECK_DAYS or before.empty:
            return None
        return _AroundRepair(results.target(key), sizes, float(before.median()), after)


def trace_of(sizes: pd.Series, alarm: pd.Series) -> Trace:
    return Trace(
        first=sizes.index[0].date(),
        values=tuple(None if np.isnan(size) else round(size, 2) for size in sizes.tolist()),
        in_alarm=tuple(alarm.reindex(sizes.index, fill_value=False).tolist()),
    )
