"""By when an alert should be inspected. The days are conventions, not a forecast of failure."""

from dataclasses import dataclass
from datetime import date, timedelta

from analytics.alerts.alert import Alert
from analytics.alerts.severity import Severity
from analytics.problems import Problem
from analytics.words import counted, day_in_words

DAYS = {Severity.HIGH: 7, Severity.MEDIUM: 30, Severity.LOW: 90}
_AT_ONCE = {
    Problem.LIMIT: "A part past its limit",
    Problem.TRIPS: "A turbine that trips",
    Problem.STANDSTILL: "A turbine that stands in good wind",
    Problem.SILENT_FARM: "A farm that sends no data",
}


@dataclass(frozen=True)
class Deadline:
    day: date
    reason: str
    today: date

    @property
    def due(self) -> bool:
        return self.day <= self.today

    @property
    def words(self) -> str:
        """Such as "In 3 days"."""
        days = (self.day - self.today).days
        return f"In {counted(days, 'day')}" if days > 0 else "Overdue" if days else "Due now"

    @property
    def sentence(self) -> str:
        if self.day < self.today:
            return f"Inspect now: it has been due since {day_in_words(self.day)}."
        return f"Inspect by {day_in_words(self.day)}."


def deadline(alert: Alert, at_limit: date | None = None) -> Deadline | None:
    """Counted from the day that it opened, so that waiting does not move it. None once it ends,
    or once a turbine that stood still runs again.

    `at_limit` is the earliest day on which its temperature is forecast to reach a limit.
    """
    if not alert.active or (alert.problem is Problem.STANDSTILL and alert.cooling):
        return None
    if alert.problem in _AT_ONCE:
        return Deadline(alert.opened, f"{_AT_ONCE[alert.problem]} is due at once.", alert.today)
    severity = max(alert.severity, Severity.LOW)
    start, since = alert.opened, "it opened"
    if alert.repair_failed and alert.closed:
        start, since = alert.closed, "the work that did not help"
    day = start + timedelta(DAYS[severity])
    if at_limit and at_limit < day:
        reason = "Its temperature trend may reach the limit by then: see Remaining life."
        return Deadline(at_limit, reason, alert.today)
    reason = f"An alert of {severity.name.lower()} severity is due {DAYS[severity]} days after"
    return Deadline(day, f"{reason} {since}.", alert.today)
