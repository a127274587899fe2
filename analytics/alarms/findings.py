"""What needs attention on a day, and how it has moved since a week before."""

from dataclasses import dataclass
from datetime import date
from enum import IntEnum, StrEnum

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, worst
from analytics.alarms.episodes import episodes
from analytics.farm import DAY, Period

WEEK = 7 * DAY
WORSE_BY = 1.0  # °C in a week
TREND_DAYS = 14
FEWEST_DAYS = 5  # for a trend
RECENT_DAYS = 3  # evaluated days that a size is the mean of


class Severity(IntEnum):
    NONE = 0
    LOW = 1
    MEDIUM = 2
    HIGH = 3

    @classmethod
    def of(cls, size: float) -> "Severity":
        return cls.HIGH if size >= 8 else cls.MEDIUM if size >= 4 else cls.LOW


class Trend(StrEnum):
    NEW = "new"
    WORSE = "worse"
    ONGOING = "ongoing"
    CLEARED = "cleared"


@dataclass(frozen=True)
class Finding:
    turbine: str
    component: str
    signal: str  # the hottest of those in alarm
    size: float  # °C above expected
    change: float | None  # °C a week
    since: date
    last_evaluated: date
    trend: Trend
    severity: Severity

    @property
    def rank(self) -> tuple[int, float]:
        return -self.severity, -self.size


def findings(assessment: Assessment, day: date) -> list[Finding]:
    """Components in alarm on `day` or a week before, the most severe first."""
    today = pd.Timestamp(day, tz="UTC")
    found = []
    for component in assessment.components:
        sensors = assessment.sensors(component.name)
        alarms = worst(assessment.alarms(signal) for signal in sensors).loc[:today]
        ends = alarms.reindex([today - WEEK, today], fill_value=False)
        for turbine in ends.columns[ends.any()]:
            found.append(_finding(assessment, component.name, alarms[turbine], *ends[turbine]))
    return sorted(found, key=lambda finding: finding.rank)


def unseen(assessment: Assessment, day: date) -> dict[str, str]:
    """Turbines of which nothing was evaluated in the week up to `day`, each with the reason."""
    today = pd.Timestamp(day, tz="UTC")
    week = slice(today - WEEK + DAY, today)
    evaluated = worst(assessment.evaluated(signal).loc[week] for signal in assessment.signals).any()
    if evaluated.all():
        return {}
    states = assessment.states(assessment.signals[0]).loc[week]
    return {turbine: states[turbine].mode().iloc[0] for turbine in evaluated.index[~evaluated]}


def first_to_show(
    assessment: Assessment,
    period: Period,
    turbine: str | None = None,
    component: str = "",
    signal: str | None = None,
) -> tuple[str, str]:
    """The turbine and signal to look at first, among those that the arguments leave open: the
    hottest in alarm at the period's end, else the most heat in alarm, else the nearest to it."""
    if signal:
        assessment.require_signal(signal)
    signals = [signal] if signal else assessment.sensors(component) or assessment.signals
    turbines = [turbine] if turbine else assessment.farm.turbine_names
    days, ranks = assessment.farm.span.days, dict[tuple[str, str], list[float]]()
    cells = np.ix_(period.holds(days), [assessment.farm.turbine_names.index(t) for t in turbines])
    for name in signals:
        indicator = assessment.bank[name]
        frames = indicator.score, indicator.size.ffill(), assessment.alarms(name)
        score, size, alarm = (frame.to_numpy()[cells] for frame in frames)
        heat = np.fmax(size, 0.1) * alarm
        margin = np.fmax.reduce(score) - assessment.threshold(name).to_numpy()[cells[1][0]]
        rank = heat[-1], heat.sum(axis=0), np.nan_to_num(margin, nan=-np.inf)
        ranks |= {(each, name): values for each, *values in zip(turbines, *rank, strict=True)}
    return max(ranks, key=ranks.__getitem__)


def weekly_rise(sizes: pd.Series) -> float | None:
    """°C a week, by a line through the last of these days."""
    lately = sizes.to_numpy()[-TREND_DAYS:]
    evaluated = np.flatnonzero(~np.isnan(lately))
    if len(evaluated) < FEWEST_DAYS:
        return None
    return round(7 * float(np.polyfit(evaluated, lately[evaluated], 1)[0]), 2)


def _finding(
    assessment: Assessment, component: str, alarm: pd.Series, before: bool, now: bool
) -> Finding:
    turbine, today = alarm.name, alarm.index[-1]
    sizes = {
        signal: assessment.bank[signal].size.loc[:today, turbine].dropna()
        for signal in assessment.sensors(component)
        if assessment.alarms(signal).at[today if now else today - WEEK, turbine]
    }
    signal = max(sizes, key=lambda name: sizes[name].tail(RECENT_DAYS).mean())
    size = float(sizes[signal].tail(RECENT_DAYS).mean())
    change = weekly_rise(assessment.bank[signal].size.loc[:today, turbine])
    since = episodes(alarm)[-1].first
    if not now:
        trend = Trend.CLEARED
    elif not before and since > (today - WEEK).date():
        trend = Trend.NEW
    else:
        trend = Trend.WORSE if (change or 0) >= WORSE_BY else Trend.ONGOING
    severity = Severity.of(size) if now else Severity.NONE
    last_evaluated = sizes[signal].index[-1].date()
    return Finding(turbine, component, signal, size, change, since, last_evaluated, trend, severity)
