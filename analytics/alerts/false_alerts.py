"""Which alerts were false. `assets/alarms.js` is the browser's twin."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Self

from analytics.alarms.assessment import Assessment, Place
from analytics.alarms.periods import AlarmPeriod, alarm_histories
from analytics.alarms.windows import explained_periods
from analytics.alerts.alert import Alert, Resolution, Status
from analytics.farm import Period


@dataclass(frozen=True)
class Verdicts:
    """The days of the alerts that people have confirmed, and of those that they dismissed."""

    confirmed: Mapping[Place, Sequence[Period]] = field(default_factory=dict)
    dismissed: Mapping[Place, Sequence[Period]] = field(default_factory=dict)

    @classmethod
    def of(cls, alerts: Iterable[Alert]) -> Self:
        confirmed: dict[Place, list[Period]] = {}
        dismissed: dict[Place, list[Period]] = {}
        for alert in alerts:
            days = Period(alert.opened, max(alert.opened, alert.last_seen))
            if alert.status is Status.DISMISSED:
                dismissed.setdefault(alert.where, []).append(days)
            elif _is_confirmed(alert):
                confirmed.setdefault(alert.where, []).append(days)
        return cls(confirmed, dismissed)


def _is_confirmed(alert: Alert) -> bool:
    """Whether somebody is working on it, or ordered work. For a repair, the log confirms it."""
    if alert.active:
        return alert.attended
    found_nothing = alert.closed_by and alert.resolution is Resolution.CLEARED
    return bool(alert.work_order) and not found_nothing


class AlertCount(NamedTuple):
    """The count of one place's alerts after training."""

    false: int
    undecided: int  # 1 if an alert is open, and nothing says yet that it is real
    open_until: date | None  # the open alert's last day in alarm


def count_alerts(assessment: Assessment, verdicts: Verdicts) -> dict[Place, AlertCount]:
    """Count each place's false alerts.

    An alert is false once it is over or dismissed, unless the log or a person confirms it.
    """
    trained_until = assessment.bank.training.last
    counts = {}
    for place, history in alarm_histories(assessment).items():
        periods = history.periods()
        if not periods:
            counts[place] = AlertCount(0, 0, None)
            continue
        real = [
            *explained_periods(assessment.farm, place.turbine, place.component),
            *verdicts.confirmed.get(place, ()),
        ]
        unexplained = [p for p in periods if p.last > trained_until and not _touches(p, real)]
        latest = periods[-1]
        is_open = latest.over is None and not _touches(latest, verdicts.dismissed.get(place, ()))
        undecided = 1 if is_open and latest in unexplained else 0
        open_until = latest.last if is_open else None
        counts[place] = AlertCount(len(unexplained) - undecided, undecided, open_until)
    return counts


def _touches(period: AlarmPeriod, others: Iterable[Period]) -> bool:
    return any(period.touches(other.first, other.last) for other in others)
