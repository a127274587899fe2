"""Alerts whose evidence rested on an import or a threshold that was undone or corrected.

Each gets the evidence and the days that it would have had without it. All that people wrote stays,
and so does their decision to end an alert.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from analytics.alarms.periods import AlarmPeriod
from analytics.alerts.alert import Alert, Evidence, Note, Resolution, Update, resolution_of
from analytics.alerts.evidence import EvidenceReader
from analytics.alerts.severity import Severity

SMALL_CHANGE = 0.25  # of a medium size. Late rows of a peer may change a size by this much
_UNDONE = "The data or the threshold that raised this alert was undone or corrected."
_NAMING = {"signal", "column", "role", "title", "quantity", "model"}  # fields of the evidence


@dataclass(frozen=True)
class Corrections:
    reader: EvidenceReader

    def follow(self, updates: Sequence[Update]) -> list[Update]:
        """Correct the alerts of one place."""
        corrected = [self._corrected(update) for update in updates]
        for at, update in enumerate(corrected):
            if update.alert.evidence.undone:
                others = [each.alert for each in corrected if not each.alert.evidence.undone]
                corrected[at] = self._redone(update, others)
        return corrected

    def _corrected(self, update: Update) -> Update:
        alert = update.alert
        if alert.closed_by or alert.evidence.undone:
            return update
        first_stands = self._stands(alert.turbine, alert.first_evidence)
        if first_stands and self._stands(alert.turbine, alert.evidence):
            return update
        if not (periods := self._periods(alert, alert.opened, alert.last_seen)):
            return update.then(self._emptied(alert), Note("resolved", _UNDONE))
        evidence = self.reader.evidence(alert.where, periods[-1].last, brief=not alert.active)
        now = alert.with_(evidence=evidence, last_seen=evidence.day)
        if not first_stands:
            now = now.with_(opened=periods[0].first, first_evidence=evidence)
        if evidence.severity >= alert.severity:
            return update.then(now)
        words = f"Now of {evidence.severity.name.lower()} severity, after an undo or a correction."
        return update.then(now.with_(peak=evidence.severity), Note("corrected", words))

    def _stands(self, turbine: str, evidence: Evidence) -> bool:
        """Whether the readings and the threshold behind some evidence are still there."""
        results = self.reader.assessment
        day = (evidence.day - results.farm.span.first).days
        column = results.farm.turbine_names.index(turbine)
        if not 0 <= day < len(self._recorded) or not self._recorded[day, column]:
            return False
        if evidence.fit != self.reader.fit or evidence.signal not in results.bank.targets:
            return True  # another model's sizes say nothing of it
        if self._undone_saves.intersection(evidence.saves):
            return False
        quantity = evidence.quantity
        sizes = results.bank[evidence.signal].size.to_numpy()[: day + 1, column]
        latest = sizes[~np.isnan(sizes)][-quantity.mean_days :]
        was = quantity.excess(evidence.size or 0.0)
        now = quantity.excess(float(latest.mean())) if len(latest) else 0.0
        return was - now <= max(was / 2, SMALL_CHANGE * quantity.medium)

    @cached_property
    def _recorded(self) -> np.ndarray:
        return np.asarray(self.reader.assessment.survey.count("recorded").to_numpy() > 0)

    @cached_property
    def _undone_saves(self) -> set[int]:
        return {line.save for line in self.reader.assessment.history if line.undone_by}

    def _periods(self, alert: Alert, first: date, last: date) -> list[AlarmPeriod]:
        periods = self.reader.histories[alert.where].periods()
        return [each for each in periods if each.first <= last and first <= each.last]

    def _emptied(self, alert: Alert) -> Alert:
        day = min(alert.opened, self.reader.assessment.farm.span.last)
        blank = Evidence(
            day=day,
            sentence=_UNDONE,
            severity=Severity.LOW,
            withdrawn=True,
            undone=(alert.opened, alert.last_seen),
            **alert.evidence.model_dump(include=_NAMING),
        )
        return _begun(alert, day, blank).ended(day, Resolution.CLEARED)

    def _redone(self, update: Update, others: Sequence[Alert]) -> Update:
        """An undone alert comes back with its alarm, unless another alert has that alarm."""
        alert = update.alert
        assert alert.evidence.undone
        periods = self._periods(alert, *alert.evidence.undone)
        if not periods or any(
            other.active or other.last_seen >= periods[0].first for other in others
        ):
            return update
        latest = periods[-1]
        evidence = self.reader.evidence(alert.where, latest.last)
        alert = _begun(alert.revived(), periods[0].first, evidence)
        if latest.over:
            alert = alert.ended(latest.over, resolution_of(latest))
        return update.then(alert, Note("reopened", "Its alarm is back.", news=alert.active))


def _begun(alert: Alert, opened: date, evidence: Evidence) -> Alert:
    """As if this were the first that is seen of it."""
    return alert.with_(
        opened=opened,
        last_seen=evidence.day,
        peak=evidence.severity,
        first_evidence=evidence,
        evidence=evidence,
        aftermath=None,
    )
