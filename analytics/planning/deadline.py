"""By when an alert should be inspected. The days are conventions, not a forecast of failure."""

from dataclasses import dataclass
from datetime import date, timedelta

from analytics.alerts.alert import Alert
from analytics.alerts.severity import Severity
from analytics.words import counted, day_in_words

DAYS = {Severity.HIGH: 7, Severity.MEDIUM: 30, Severity.LOW: 90}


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
        """The time that is left, such as "In 3 days"."""
        days = (self.day - self.today).days
        if days > 0:
            return f"In {counted(days, 'day')}"
        return "Due now" if days == 0 else "Overdue"

    @property
    def sentence(self) -> str:
        if self.day < self.today:
            return f"Inspect now: it has been due since {day_in_words(self.day)}."
        return f"Inspect by {day_in_words(self.day)}."


def deadline(alert: Alert, at_limit: date | None = None) -> Deadline | None:
    """Work out the day by which to inspect. None once the alert ends, or the problem has gone.

    It is counted from the day that the alert opened, so that waiting does not move it.
    `at_limit` is the earliest day on which its temperature is forecast to reach a limit.
    """
    work_helped = alert.aftermath is not None and alert.aftermath.came_down
    recovered = alert.cooling and (alert.kind.recovery or work_helped)
    if not alert.active or recovered:
        return None
    if subject := alert.kind.due_at_once:
        return Deadline(alert.opened, f"{subject} is due at once.", alert.today)
    severity = max(alert.severity, Severity.LOW)
    day = alert.opened + timedelta(DAYS[severity])
    if at_limit and at_limit < day:
        reason = "Its temperature trend may reach the limit by then: see Remaining life."
        return Deadline(at_limit, reason, alert.today)
    reason = f"An alert of {severity.name.lower()} severity is due {DAYS[severity]} days after"
    return Deadline(day, f"{reason} it opened.", alert.today)
