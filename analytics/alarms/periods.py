"""Alarm periods: from a first alarm until a week out of alarm. Each is one alert.

Logged work ends no period. It only gives its name and day to an ending that the readings show.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, Place
from analytics.detectors.renewals import acceptances, renewals
from analytics.farm import DAY, Calendar, Event, Period

CLEAR_DAYS = 7  # evaluated, at full load and out of alarm, before an alarm period is over

EPISODE_GAP = 7 * DAY  # alarm days no further apart than this are one episode


@dataclass(frozen=True)
class AlarmPeriod:
    first: date
    last: date  # the last day that was seen in alarm
    over: date | None = None
    ended_by: Event | None = None  # work that helped, or a person's acceptance of the level

    def touches(self, first: date, last: date) -> bool:
        return self.first <= last and first <= self.last


@dataclass(frozen=True)
class AlarmHistory:
    """One place, day by day. A day that was not evaluated is neither abnormal nor normal."""

    days: np.ndarray  # of dates
    alarm: np.ndarray
    abnormal: np.ndarray
    normal: np.ndarray
    work: tuple[Event, ...]  # in order of time, as are the next
    acceptances: tuple[Event, ...]
    days_to_judge: int  # see `Target`
    calendar: Calendar

    def until(self, day: date) -> "AlarmHistory":
        """As it was known at the end of `day`."""
        known = self.days <= day
        return AlarmHistory(
            self.days[known],
            self.alarm[known],
            self.abnormal[known],
            self.normal[known],
            tuple(self._between(self.work, date.min, day)),
            tuple(self._between(self.acceptances, date.min, day)),
            self.days_to_judge,
            self.calendar,
        )

    def only(self, kept: np.ndarray) -> "AlarmHistory":
        """With the alarms of the `kept` days alone. The other abnormal days count as normal."""
        normal = self.normal | (self.abnormal & ~kept)
        return replace(self, alarm=self.alarm & kept, abnormal=self.abnormal & kept, normal=normal)

    def work_between(self, first: date, last: date = date.max) -> list[Event]:
        return self._between(self.work, first, last)

    def judged_on(self, worked: date) -> date | None:
        """The first day whose score shows what some work did. None until there is one."""
        later = self.days[(self.abnormal | self.normal) & (self.days > worked)]
        return later[self.days_to_judge - 1] if len(later) >= self.days_to_judge else None

    def helped(self, worked: date, last_in_alarm: date) -> bool:
        """Whether nothing shows that an alarm went on after some work."""
        judged = self.judged_on(worked)
        return judged is None or last_in_alarm < judged

    def normal_days(self, after: date) -> np.ndarray:
        return self.days[self.normal & (self.days > after)]

    def cleared(self, after: date) -> date | None:
        normal = self.normal_days(after)
        return normal[CLEAR_DAYS - 1] if len(normal) >= CLEAR_DAYS else None

    def periods(self) -> list[AlarmPeriod]:
        days = self.days[self.abnormal]
        if not len(days):
            return []
        cleared = np.diff(np.cumsum(self.normal)[self.abnormal]) >= CLEAR_DAYS
        accepted_on = np.array([self.calendar.day(each.start) for each in self.acceptances])
        accepted = np.diff(np.searchsorted(accepted_on, days)) > 0
        runs = np.split(days, np.flatnonzero(cleared | accepted) + 1)
        return [self.ending(run[0], run[-1]) for run in runs]

    def ending(self, first: date, last: date) -> AlarmPeriod:
        """What became of an alarm period that was last seen on `last`."""
        cleared = self.cleared(last)
        for acceptance in self._between(self.acceptances, last, cleared or date.max):
            return AlarmPeriod(first, last, self.calendar.day(acceptance.start), acceptance)
        for work in self.work_between(first, cleared) if cleared else ():
            if self.helped(self.calendar.day(work.finish), last):
                return AlarmPeriod(first, last, max(self.calendar.day(work.start), first), work)
        return AlarmPeriod(first, last, cleared)

    def _between(self, events: tuple[Event, ...], first: date, last: date) -> list[Event]:
        day = self.calendar.day
        return [each for each in events if first <= day(each.finish) and day(each.start) <= last]


def alarm_histories(assessment: Assessment) -> dict[Place, AlarmHistory]:
    farm = assessment.farm
    days = np.array(farm.span.days.date)
    logs: dict[str, list[Event]] = {name: [] for name in farm.turbine_names}
    for event in sorted(farm.events, key=lambda each: each.start):
        # Work that is logged for a later day has not been done yet.
        if event.turbine in logs and farm.calendar.day(event.start) <= farm.span.day_after:
            logs[event.turbine].append(event)
    found = {}
    for problem, component in dict.fromkeys((t.problem, t.component) for t in assessment.targets):
        keys = assessment.target_keys(component, problem)
        flags = np.array([daily_flags(assessment, key) for key in keys])
        alarm, abnormal, normal = np.logical_or.reduce(flags)
        ever = alarm.any(axis=0)
        normal[:, ever] = _may_clear(flags[..., ever], alarm[:, ever]) & ~alarm[:, ever]
        days_to_judge = max(assessment.target(key).days_to_judge for key in keys)
        for at, (turbine, log) in enumerate(logs.items()):
            found[Place(problem, turbine, component)] = AlarmHistory(
                days,
                alarm[:, at],
                abnormal[:, at],
                normal[:, at],
                tuple(renewals(log, turbine, component)),
                tuple(acceptances(log, turbine, component, problem)),
                days_to_judge,
                farm.calendar,
            )
    return found


def _may_clear(views: np.ndarray, alarm: np.ndarray) -> np.ndarray:
    """Only a target that was last in alarm can show that it is over; the others never saw it."""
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


def episodes(alarm: pd.Series) -> list[Period]:
    days = alarm.index.to_numpy("datetime64[D]")[alarm.to_numpy(bool)]
    runs = np.split(days, np.flatnonzero(np.diff(days) > EPISODE_GAP.to_timedelta64()) + 1)
    return [Period(run[0].item(), run[-1].item()) for run in runs if len(run)]
