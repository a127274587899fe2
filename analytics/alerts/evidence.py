"""What an alert rests on: its sentence, its plot and its severity."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, Place
from analytics.alarms.periods import AlarmHistory, alarm_histories
from analytics.alarms.sizes import WEEK, Deviation, deviation, largest_in_alarm
from analytics.alarms.thresholds import deciding
from analytics.alerts.alert import Evidence, Trace
from analytics.alerts.problems.contract import OtherTarget
from analytics.alerts.problems.registry import PROBLEMS, problem_type
from analytics.alerts.severity import Severity, Support, grade
from analytics.farm import day_label, labelled_day
from analytics.problems import Problem

PLOTTED_DAYS = 90


class Temperature(NamedTuple):
    """°C; None where unknown."""

    actual: float | None = None  # the day's highest reading
    headroom: float | None = None  # to the lowest limit, at rated load


@dataclass(frozen=True)
class EvidenceReader:
    """Reads evidence from an assessment, and nothing later than the day asked about."""

    assessment: Assessment
    temperature: Callable[[Deviation], Temperature] = lambda found: Temperature()
    model: str = ""
    others: Sequence[Assessment] = ()  # the other families' models
    watched: Callable[[Place, date], bool] = lambda place, day: False  # on the watch list
    fit: str = ""  # names what the model has learned from

    @cached_property
    def histories(self) -> dict[Place, AlarmHistory]:
        """Each place's alarms, less those that another family already tells of."""
        histories = alarm_histories(self.assessment)
        for problem in dict.fromkeys(place.problem for place in histories):
            own = {place: each for place, each in histories.items() if place.problem is problem}
            left = problem_type(problem).unexplained(own, self.assessment, self._other_targets)
            histories = histories | left
        return histories

    @cached_property
    def _other_targets(self) -> list[OtherTarget]:
        return [
            OtherTarget(results, target, problem_type(target.problem))
            for results in self.others
            for target in results.targets
        ]

    def evidence(self, place: Place, day: date, brief: bool = False) -> Evidence:
        """Gather the evidence of a day in alarm. `brief` skips the diagnosis, for old alarms."""
        results, turbine = self.assessment, place.turbine
        found = largest_in_alarm(results, place, day)
        assert found, "the place is in alarm"
        target, quantity = found.target, found.target.quantity
        kind = problem_type(place.problem)
        actual, headroom = self.temperature(found)
        severity, grounds = self._severity(place, found, headroom)
        if brief and not kind.dated:
            sentence = f"{target.title} was {quantity.in_words(found.size)}."
        else:
            sentence = kind.diagnose(results, found)
        column = kind.column(found) or target.key
        sizes = results.bank[target.key].size.loc[: day_label(day), turbine]
        saved = deciding(results.history, target.key, [turbine]).get(turbine, {})
        return Evidence(
            day=day,
            timezone=results.farm.timezone,
            sentence=sentence,
            severity=severity,
            grounds=grounds,
            signal=target.key,
            column=kind.column(found),
            role=next((each.role for each in results.farm.signals if each.name == column), None),
            details={k: _rounded(v) for k, v in found.details.items() if np.isfinite(v)},
            title=target.title,
            quantity=quantity,
            model=self.model,
            fit=self.fit,
            saves=tuple(sorted({line.save for line in saved.values()})),
            in_alarm=self.keys_in_alarm(place, day),
            size=round(found.size, quantity.decimals),
            rise=_weekly_step(sizes) if quantity.whole else found.rise,
            actual=None if actual is None else round(actual, 1),
            headroom=None if headroom is None else round(headroom, 2),
            trace=trace_of(sizes.tail(PLOTTED_DAYS), results.alarms(target.key)[turbine]),
        )

    def keys_in_alarm(self, place: Place, day: date) -> tuple[str, ...]:
        results, cell = self.assessment, (day_label(day), place.turbine)
        keys = results.target_keys(place.component, place.problem)
        return tuple(key for key in keys if results.alarms(key).at[cell])

    def _severity(
        self, place: Place, found: Deviation, headroom: float | None
    ) -> tuple[Severity, str]:
        if urgency := problem_type(place.problem).urgency:
            level, grounds = urgency(self.assessment, found)
        else:
            support = Support(self._days_abnormal(place, found.day), self._corroboration(found))
            level, grounds = grade(found.target.quantity, found.size, found.rise, headroom, support)
        if level == Severity.LOW and self.watched(place, found.day):
            return Severity.MEDIUM, f"{grounds}, and the component is on the watch list"
        return level, grounds

    def _days_abnormal(self, place: Place, day: date) -> int:
        """Count the abnormal days of the latest alarm period, up to `day`."""
        history = self.histories[place].until(day)
        periods = history.periods()
        if not periods:
            return 0
        return int((history.days[history.abnormal] >= periods[-1].first).sum())

    def _corroboration(self, found: Deviation) -> str:
        """Name another alarm on the component: a limit, trips, or a second sensor far off."""
        target, today = found.target, day_label(found.day)

        def in_alarm(results: Assessment, problem: Problem) -> list[str]:
            keys = results.target_keys(target.component, problem)
            return [key for key in keys if results.alarms(key)[found.turbine].get(today, False)]

        confirming = [kind for kind in PROBLEMS.values() if kind.confirms]
        for results, kind in product(self.others, confirming):
            if in_alarm(results, kind.problem):
                return kind.confirms
        for key in in_alarm(self.assessment, target.problem):
            other = deviation(self.assessment, found.turbine, key, found.day)
            quantity = other.target.quantity
            if key != target.key and quantity.excess(other.size) >= quantity.high:
                return f"{other.target.title} is {quantity.in_words(other.size)} too"
        return ""


def _rounded(value: float) -> float:
    """Round to two decimals, or to two significant digits below 0.1."""
    return round(value, 2) if abs(value) >= 0.1 else float(f"{value:.2g}")


def _weekly_step(counts: pd.Series) -> float | None:
    """A count's change in a week. A trend line would go on rising for two weeks after one step."""
    known = counts.ffill().to_numpy()[-WEEK.days - 1 :]
    return None if np.isnan(known[0]) else float(known[-1] - known[0])


def trace_of(sizes: pd.Series, alarm: pd.Series) -> Trace:
    return Trace(
        first=labelled_day(sizes.index[0]),
        values=tuple(None if np.isnan(size) else round(size, 2) for size in sizes.tolist()),
        in_alarm=tuple(alarm.reindex(sizes.index, fill_value=False).tolist()),
    )
