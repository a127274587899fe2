"""One turbine's lost energy, shared out among its alerts. No kWh goes to two of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd

from analytics.alerts.alert import Alert
from analytics.farm import DAY, Period
from analytics.problems import Problem

WEEK_DAYS = 7
STOPPED, DERATED, PERFORMANCE = "lost_stopped_kwh", "lost_derated_kwh", "lost_performance_kwh"
# Of two alerts that are open on one day, the earlier in this list takes the loss.
COLUMNS = {
    Problem.STANDSTILL: STOPPED,
    Problem.STOPS: STOPPED,
    Problem.DERATING: DERATED,
    Problem.UNDERPERFORMANCE: PERFORMANCE,
    Problem.PITCH: PERFORMANCE,
    Problem.YAW: PERFORMANCE,
    Problem.SPEED: PERFORMANCE,
}
LOSING = (Problem.TRIPS, *COLUMNS)

Trips = Callable[[str, Period], pd.DataFrame]
"""A sensor and a period -> the stops and derates of its trips: `start`, `end`, `stop`, `hours`
and `lost_kwh`."""


@dataclass(frozen=True)
class Loss:
    period: Period
    days: pd.Series = field(compare=False, repr=False)  # kWh, by each day of the period
    hours: float | None = None  # of a `trips` alert's stops and derates
    shared_with: str = ""  # the alert that took some of the last week's loss of this kind
    recorded: bool = True  # the last week has data

    @property
    def total_kwh(self) -> float:
        return float(self.days.sum())

    @property
    def week_kwh(self) -> float:
        return float(self.days.tail(WEEK_DAYS).sum())


def loss_period(alert: Alert, today: date) -> Period:
    """An alert opens some days after its loss began, so the week up to its opening counts too."""
    first = alert.opened - timedelta(WEEK_DAYS - 1)
    if alert.problem is Problem.TRIPS:
        seen = alert.first_evidence
        first = min(alert.opened, seen.day - timedelta(round(seen.details.get("days", 0))))
    last = today if alert.active else min(alert.closed or today, today)
    return Period(min(first, last), last)


def share_out(
    alerts: Sequence[Alert], daily: pd.DataFrame, trips: Trips, today: date
) -> list[Loss]:
    """The loss of each of one turbine's `LOSING` alerts, up to `today`.

    Args:
        daily: The turbine's table of production, by day.
    """
    periods = [loss_period(alert, today) for alert in alerts]
    days = Period(min(period.first for period in periods), today).days
    left = daily[[STOPPED, DERATED, PERFORMANCE]].reindex(days, fill_value=0.0).astype(float)
    taken = [left * 0 for _ in alerts]
    order = sorted(
        range(len(alerts)), key=lambda n: (LOSING.index(alerts[n].problem), periods[n].first)
    )
    hours: dict[int, float] = {}
    counted: set[pd.Timestamp] = set()
    for n in (n for n in order if alerts[n].problem is Problem.TRIPS):
        own = trips(alerts[n].evidence.measured, periods[n])
        own = own[~own["start"].isin(counted)]
        counted.update(own["start"])
        hours[n] = float(own["hours"].sum())
        _take_trips(own, left, taken[n], periods[n])
    for only_while_open in (True, False):
        for n in (n for n in order if n not in hours):
            column, period = COLUMNS[alerts[n].problem], periods[n]
            first = min(alerts[n].opened, period.last) if only_while_open else period.first
            own = left[column].where(Period(first, period.last).holds(days), 0)
            taken[n][column] += own
            left[column] -= own

    def shared_with(n: int) -> str:
        week, column = Period.ending(periods[n].last, WEEK_DAYS), COLUMNS.get(alerts[n].problem)
        others = (
            m for m in order if m != n and column and taken[m][column][week.holds(days)].any()
        )
        return next((alerts[m].place for m in others), "")

    return [
        Loss(
            period,
            taken[n].sum(axis=1)[period.holds(days)],
            hours.get(n),
            shared_with(n),
            bool(daily["hours_recorded"][Period.ending(today, WEEK_DAYS).holds(daily.index)].any()),
        )
        for n, period in enumerate(periods)
    ]


def _take_trips(
    trips: pd.DataFrame, left: pd.DataFrame, taken: pd.DataFrame, period: Period
) -> None:
    """Each trip's energy comes off the days that it lasted, so that no other alert gets it."""
    for start, end, stop, kwh in trips[["start", "end", "stop", "lost_kwh"]].to_numpy():
        column = STOPPED if stop else DERATED
        own = left[column].loc[start.floor(DAY) : min(end, period.stop - DAY)]
        share = own * min(1, kwh / own.sum()) if own.any() else own
        left.loc[own.index, column] -= share
        taken.loc[own.index, column] += share
        # The rest fell in a farm-wide stop, which is in no column here.
        taken.loc[own.index[-1], column] += kwh - share.sum()
