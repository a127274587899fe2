"""Alerts about data that does not arrive: absent is not healthy."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from analytics.alarms.assessment import Assessment
from analytics.alerts.alert import DATA, SENSORS, Alert, Evidence, Note, Resolution, Update
from analytics.alerts.severity import Severity
from analytics.farm import Role
from analytics.problems import Problem
from analytics.words import day_in_words, listed

MOST_DAYS_BEHIND = 2
MOST_NAMED = 4


@dataclass(frozen=True)
class Silence:
    turbine: str  # empty: the whole farm
    since: date
    evidence: Evidence
    problem: Problem
    component: str = DATA


def turbines_behind(last_days: Mapping[str, date]) -> list[Silence]:
    """From each turbine's last day with a reading."""
    latest, found = max(last_days.values(), default=date.min), []
    for turbine, last in last_days.items():
        if (behind := (latest - last).days) > MOST_DAYS_BEHIND:
            sentence = (
                f"{turbine} has no data after {day_in_words(last)}, and is {behind} days behind "
                "its farm. Nothing is known of its temperatures."
            )
            evidence = Evidence(day=latest, sentence=sentence, severity=Severity.MEDIUM)
            found.append(
                Silence(turbine, last + timedelta(days=1), evidence, Problem.SILENT_TURBINE)
            )
    return found


def farm_silent(delivered: datetime, last_day: date) -> Silence:
    sentence = (
        f"No new measurements have come since {day_in_words(delivered)} {delivered:%H:%M} UTC. The "
        f"data ends on {day_in_words(last_day)}, and nothing is known after that."
    )
    evidence = Evidence(day=last_day, sentence=sentence, severity=Severity.HIGH)
    return Silence("", last_day, evidence, Problem.SILENT_FARM)


def sensors_lost(models: Sequence[Assessment]) -> list[Silence]:
    """Watched signals and main inputs that have stopped, while the turbine's data goes on.

    Those that every turbine has lost, as when a column is renamed, are the whole farm's.
    """
    farm, survey = models[0].farm, models[0].survey
    recorded, lost = (
        survey.count("recorded").to_numpy() > 0,
        defaultdict[str, dict[str, date]](dict),
    )
    inputs = filter(None, map(farm.main, (Role.POWER, Role.AMBIENT_TEMPERATURE)))
    sources = [name for each in models for target in each.targets for name in target.sources]
    for name in dict.fromkeys([*sources, *(signal.name for signal in inputs)]):
        counts = (survey.count(mask, name) for mask in ("valid", "frozen", "impossible"))
        read = sum(count.to_numpy() for count in counts) > 0
        ever = np.any(read, axis=0)
        after = len(recorded) - np.argmax(np.flip(read, axis=0), axis=0)  # the first day without
        missed = (recorded & (np.arange(len(recorded))[:, None] >= after)).sum(axis=0)
        gone = np.flatnonzero(ever & (missed > MOST_DAYS_BEHIND))
        for at in gone:
            owner = "" if len(gone) == ever.sum() > 1 else farm.turbine_names[at]
            lost[owner][farm.signal(name).title] = farm.span.first + timedelta(int(after[at]))
    found = []
    for turbine, firsts in lost.items():
        since, names = max(firsts.values()), listed(firsts, MOST_NAMED)
        sentence = (
            f"No reading since {day_in_words(since)}, while other data goes on: {names}. "
            "A fault may go unseen."
        )
        severity = Severity.MEDIUM if len(firsts) > 1 or not turbine else Severity.LOW
        evidence = Evidence(day=farm.span.last, sentence=sentence, severity=severity)
        found.append(Silence(turbine, since, evidence, Problem.SILENT_SENSORS, SENSORS))
    return found


def track_silences(
    farm: str, silences: Iterable[Silence], alerts: Iterable[Alert], today: date
) -> list[Update]:
    """One alert for as long as a silence lasts. Whoever closes it is not told of it again."""
    ordered = sorted(alerts, key=lambda alert: alert.id)
    latest: dict[tuple[Problem, str], Alert] = {
        (a.problem, a.turbine): a for a in ordered if a.kind.is_silence
    }
    updates = []
    for silence in silences:
        alert, evidence = latest.pop((silence.problem, silence.turbine), None), silence.evidence
        if alert and alert.active:
            if evidence != alert.evidence:
                updates.append(Update(alert).seen_again(evidence))
        elif not (alert and alert.closed_by and alert.closed and silence.since <= alert.closed):
            opened = Alert(
                farm=farm,
                problem=silence.problem,
                turbine=silence.turbine,
                component=silence.component,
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
