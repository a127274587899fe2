"""Alerts about data that does not arrive: absent is not healthy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from analytics.alarms.alerts import DATA, Alert, Evidence, Note, Problem, Resolution, Update
from analytics.alarms.findings import Severity

MOST_DAYS_BEHIND = 2


@dataclass(frozen=True)
class Silence:
    turbine: str  # empty: the whole farm
    since: date
    evidence: Evidence


def turbines_behind(last_days: Mapping[str, date]) -> list[Silence]:
    """From each turbine's last day with a reading."""
    latest, found = max(last_days.values(), default=date.min), []
    for turbine, last in last_days.items():
        if (behind := (latest - last).days) > MOST_DAYS_BEHIND:
            sentence = (
                f"{turbine} has no data after {last.day} {last:%B %Y}, and is {behind} days behind "
                "its farm. Nothing is known of its temperatures."
            )
            evidence = Evidence(day=latest, sentence=sentence, severity=Severity.MEDIUM)
            found.append(Silence(turbine, last + timedelta(days=1), evidence))
    return found


def farm_silent(delivered: datetime, last_day: date) -> Silence:
    sentence = (
        f"No new measurements have come since {delivered.day} {delivered:%B %Y %H:%M} UTC. The "
        f"data ends on {last_day.day} {last_day:%B %Y}, and nothing is known after that."
    )
    return Silence("", last_day, Evidence(day=last_day, sentence=sentence, severity=Severity.HIGH))


def track_silences(
    farm: str, silences: Iterable[Silence], alerts: Iterable[Alert], today: date
) -> list[Update]:
    """One alert for as long as a silence lasts. Whoever closes it is not told of it again."""
    ordered = sorted(alerts, key=lambda alert: alert.id)
    latest = {alert.turbine: alert for alert in ordered if alert.problem is not Problem.HEAT}
    updates = []
    for silence in silences:
        alert, evidence = latest.pop(silence.turbine, None), silence.evidence
        if alert and alert.active:
            if evidence != alert.evidence:
                updates.append(Update(alert.with_(evidence=evidence, last_seen=evidence.day)))
        elif not (alert and alert.closed_by and alert.closed and silence.since <= alert.closed):
            opened = Alert(
                farm=farm,
                problem=Problem.SILENT_TURBINE if silence.turbine else Problem.SILENT_FARM,
                turbine=silence.turbine,
                component=DATA,
                opened=silence.since,
                last_seen=evidence.day,
                peak=evidence.severity,
                first_evidence=evidence,
                evidence=evidence,
            )
            updates.append(Update(opened, (Note("opened", evidence.sentence, news=True),)))
    back = Note("resolved", "The data is no longer overdue.")
    ended = [alert.ended(today, Resolution.CLEARED) for alert in latest.values() if alert.active]
    return [*updates, *(Update(alert, (back,)) for alert in ended)]
