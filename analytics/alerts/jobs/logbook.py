"""What ending an alert writes to the farm's log: the work, and a case study that leads up to it."""

import sqlite3
from dataclasses import dataclass, replace

from analytics.alerts.alert import LOGGED_AS, Alert, Resolution
from analytics.alerts.records import alerts as stored
from analytics.farm import Event, EventKind
from analytics.store import FarmStore
from analytics.store.farms import Edit
from analytics.store.measurements.segments import read_calendar
from analytics.store.records.events import EVENTS

_STUDIED = (Resolution.REPAIRED, Resolution.REPLACED)


@dataclass(frozen=True)
class Logbook:
    """Writes within the alert's own transaction."""

    connection: sqlite3.Connection
    store: FarmStore
    edit: Edit

    def enter(self, alert: Alert, comment: str) -> Alert:
        """Log how a person has just ended `alert`."""
        if alert.kind.is_silence:
            return alert
        order = f", work order {alert.work_order}" if alert.work_order else ""
        remarks = f"{_heading(alert)}{alert.state}{order}. {comment}".strip()
        added = self._added_to_case(alert)
        # Earlier work that did not help was done all the same, so it stays in the log.
        alert = alert.with_(repair_event=None)
        assert alert.closed
        calendar = read_calendar(self.store)
        opened, closed = calendar.midnight(alert.opened), calendar.midnight(alert.closed)
        if alert.resolution in _STUDIED:
            case = Event(alert.turbine, alert.component, opened, EventKind.MARKED)
            case = replace(case, end=closed, remarks=f"{remarks} {added}".strip())
            alert = alert.with_(case_event=self._log(replace(case, id=alert.case_event)))
        if kind := alert.resolution and LOGGED_AS.get(alert.resolution):
            problem = alert.problem.value if kind is EventKind.NEW_LEVEL else ""
            work = Event(alert.turbine, alert.component, closed, kind)
            alert = alert.with_(
                repair_event=self._log(replace(work, remarks=remarks, problem=problem))
            )
        return alert

    def take_back(self, alert: Alert) -> Alert:
        """Remove what `enter` logged. A case study stays if somebody has written in it."""
        if not alert.repair_event:
            return alert
        if alert.case_event and (alert.active or alert.resolution in _STUDIED):
            added = self._added_to_case(alert)
            stored.reword_event(self.connection, alert.case_event, added)
            if not added and not stored.is_studied(self.connection, alert.case_event):
                stored.unlog_event(self.connection, alert.case_event)
        stored.unlog_event(self.connection, alert.repair_event)
        self.store.record(self.connection, EVENTS, self.edit)
        return alert.with_(repair_event=None)

    def _log(self, event: Event) -> int:
        self.store.record(self.connection, EVENTS, self.edit)
        return stored.log_event(self.connection, self.store, event)

    def _added_to_case(self, alert: Alert) -> str:
        """What people have added to the case's remarks, which began as those of a repair."""
        if not alert.case_event:
            return ""
        remarks = stored.read_remarks(self.connection, alert.case_event)
        repairs = stored.read_work_remarks(self.connection, self.store, _heading(alert))
        for logged in sorted(repairs, key=len, reverse=True):
            remarks = remarks.replace(logged, "")
        return remarks.strip()


def _heading(alert: Alert) -> str:
    return f"Alert {alert.id}, "
