"""Alarm periods: from a first alarm until a week out of alarm, or a repair. Each is one alert."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from analytics.alarms.assessment import Assessment, Place
from analytics.farm import DAY, Event

CLEAR_DAYS = 7  # evaluated, at full load and out of alarm, before an alarm period is over


@dataclass(frozen=True)
class AlarmPeriod:
    first: date
    last: date  # the last day that was seen in alarm
    over: date | None = None
    renewal: Event | None = None  # the logged event that ended it


@dataclass(frozen=True)
class AlarmHistory:
    """One place, day by day. A day that was not evaluated is neither abnormal nor normal."""

    days: np.ndarray  # of dates
    alarm: np.ndarray
    abnormal: np.ndarray
    normal: np.ndarray
    renewals: tuple[Event, ...]  # in order of time

    def until(self, day: date) -> "AlarmHistory":
        """As it was known at the end of `day`."""
        known = self.days <= day
        renewals = tuple(each for each in self.renewals if each.start.date() <= day)
        flags = self.alarm[known], self.abnormal[known], self.normal[known]
        return AlarmHistory(self.days[known], *flags, renewals)

    def only(self, kept: np.ndarray) -> "AlarmHistory":
        """With the alarms of the `kept` days alone. The other abnormal days count as normal."""
        normal = self.normal | (self.abnormal & ~kept)
        return replace(self, alarm=self.alarm & kept, abnormal=self.abnormal & kept, normal=normal)

    def renewal(self, first: date, last: date = date.max) -> Event | None:
        return next((each for each in self.renewals if first <= each.start.date() <= last), None)

    def normal_days(self, after: date) -> np.ndarray:
        return self.days[self.normal & (self.days > after)]

    def cleared(self, after: date) -> date | None:
        normal = self.normal_days(after)
        return normal[CLEAR_DAYS - 1] if len(normal) >= CLEAR_DAYS else None

    def periods(self) -> list[AlarmPeriod]:
        days = self.days[self.abnormal]
        if not len(days):
            return []
        normal_between = np.diff(np.cumsum(self.normal)[self.abnormal])
        renewed = np.searchsorted(np.array([each.start.date() for each in self.renewals]), days)
        breaks = np.flatnonzero((normal_between >= CLEAR_DAYS) | (np.diff(renewed) > 0)) + 1
        return [self.ending(run[0], run[-1]) for run in np.split(days, breaks)]

    def ending(self, first: date, last: date) -> AlarmPeriod:
        """What became of an alarm period that was last seen on `last`."""
        cleared = self.cleared(last)
        if renewal := self.renewal(last, cleared or date.max):
            return AlarmPeriod(first, last, renewal.start.date(), renewal)
        return AlarmPeriod(first, last, cleared)


def alarm_histories(assessment: Assessment) -> dict[Place, AlarmHistory]:
    farm = assessment.farm
    days = np.array(farm.span.days.date)
    # Work that is logged for a later day has not ended anything yet.
    done = (e for e in farm.events if e.starts_baseline and e.start < farm.span.stop + DAY)
    renewals: dict[str, list[Event]] = {}
    for event in sorted(done, key=lambda each: each.start):
        renewals.setdefault(event.turbine, []).append(event)
    found = {}
    for problem, component in dict.fromkeys((t.problem, t.component) for t in assessment.targets):
        views = [daily_flags(assessment, key) for key in assessment.target_keys(component, problem)]
        flags = np.array(views)
        alarm, abnormal, normal = np.logical_or.reduce(flags)
        ever = alarm.any(axis=0)
        normal[:, ever] = _may_clear(flags[..., ever], alarm[:, ever]) & ~alarm[:, ever]
        for at, turbine in enumerate(farm.turbine_names):
            own = tuple(e for e in renewals.get(turbine, ()) if e.concerns(turbine, component))
            found[Place(problem, turbine, component)] = AlarmHistory(
                days, alarm[:, at], abnormal[:, at], normal[:, at], own
            )
    return found


def _may_clear(views: np.ndarray, alarm: np.ndarray) -> np.ndarray:
    """Only a target that was last in alarm can show that it is over; its siblings never saw it."""
    day = np.arange(len(alarm))[:, None]
    latest = np.maximum.accumulate(np.where(alarm, day, -1))
    was_in_alarm = np.take_along_axis(views[:, 0], latest.clip(0)[None], axis=1) | (latest < 0)
    return np.asarray((views[:, 2] & was_in_alarm).any(axis=0))


def daily_flags(assessment: Assessment, key: str) -> tuple[np.ndarray, ...]:
    """In alarm; abnormal; able to end an alarm. An alarm carried over a gap is not abnormal."""
    score = assessment.bank[key].score.to_numpy()
    alarm = assessment.alarms(key).to_numpy()
    may_clear = ~np.isnan(score) & ~assessment.held(key).to_numpy(bool)
    above = score > assessment.threshold(key).to_numpy()
    if minimum := assessment.minimum(key):
        above &= ~minimum.missed()
    return alarm, alarm & (above | may_clear), may_clear
