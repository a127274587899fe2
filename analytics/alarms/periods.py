"""Spells of heat on one component: from the first alarm until it has cooled or been renewed."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.alarms.assessment import Assessment
from analytics.farm import DAY, Event

COOL_DAYS = 7  # evaluated, at full load and out of alarm, before a spell is over


@dataclass(frozen=True)
class AlarmPeriod:
    first: date
    last: date  # the last day that was seen hot
    over: date | None = None
    renewal: Event | None = None  # the logged event that ended it


@dataclass(frozen=True)
class AlarmHistory:
    """One component of one turbine, day by day. A day that was not seen is neither hot nor cool."""

    days: np.ndarray  # of dates
    alarm: np.ndarray
    hot: np.ndarray
    cool: np.ndarray
    renewals: tuple[Event, ...]  # in order of time

    def renewal(self, first: date, last: date = date.max) -> Event | None:
        return next((each for each in self.renewals if first <= each.start.date() <= last), None)

    def cool_days(self, after: date) -> np.ndarray:
        return self.days[self.cool & (self.days > after)]

    def cooled(self, after: date) -> date | None:
        cool = self.cool_days(after)
        return cool[COOL_DAYS - 1] if len(cool) >= COOL_DAYS else None

    def spells(self) -> list[AlarmPeriod]:
        hot = self.days[self.hot]
        if not len(hot):
            return []
        cool_between = np.diff(np.cumsum(self.cool)[self.hot])
        renewed = np.searchsorted(np.array([each.start.date() for each in self.renewals]), hot)
        breaks = np.flatnonzero((cool_between >= COOL_DAYS) | (np.diff(renewed) > 0)) + 1
        return [self.ending(run[0], run[-1]) for run in np.split(hot, breaks)]

    def ending(self, first: date, last: date) -> AlarmPeriod:
        """What became of a spell that was last seen on `last`."""
        cooled = self.cooled(last)
        if renewal := self.renewal(last, cooled or date.max):
            return AlarmPeriod(first, last, renewal.start.date(), renewal)
        return AlarmPeriod(first, last, cooled)


def alarm_histories(assessment: Assessment) -> dict[tuple[str, str], AlarmHistory]:
    """By turbine and component."""
    farm, held = assessment.farm, assessment.held.to_numpy(bool)
    days = np.array(farm.span.days.date)
    # Work that is logged for a later day has not ended anything yet.
    done = (e for e in farm.events if e.starts_baseline and e.start < farm.span.stop + DAY)
    renewals = sorted(done, key=lambda each: each.start)
    found = {}
    for component in assessment.components:
        views = [_seen(assessment, sensor.name, held) for sensor in component.sensors]
        alarm, hot, evaluated = np.any(views, axis=0)
        cool = evaluated & ~alarm & ~held
        for at, turbine in enumerate(farm.turbine_names):
            own = tuple(each for each in renewals if each.concerns(turbine, component.name))
            found[turbine, component.name] = AlarmHistory(
                days, alarm[:, at], hot[:, at], cool[:, at], own
            )
    return found


def _seen(assessment: Assessment, signal: str, held: np.ndarray) -> tuple[np.ndarray, ...]:
    """In alarm, hot, and evaluated. An alarm merely carried over a gap or a derate is not hot."""
    score = assessment.bank[signal].score.to_numpy()
    alarm, evaluated = assessment.alarms(signal).to_numpy(), ~np.isnan(score)
    above = score > assessment.threshold(signal).to_numpy()
    return alarm, alarm & (above | (evaluated & ~held)), evaluated
