"""The buttons that one alert's page and the inbox share, read as a change."""

from collections.abc import Iterable, Iterator, Mapping

from analytics.alerts.alert import Resolution
from analytics.alerts.jobs.alerts import find_alert
from analytics.alerts.jobs.triage import Action, Change
from analytics.errors import NotFoundError, WindwatchError
from analytics.farm.dates import as_date
from dashboard.callbacks import Submitted
from dashboard.view import View

RESOLUTIONS = {
    "none": "Choose…",
    Resolution.REPAIRED.value: "Repaired",
    Resolution.REPLACED.value: "Replaced",
    Resolution.SENSOR_FAULT.value: "Sensor fault, repaired",
    Resolution.CLEARED.value: "Cleared by itself",
}
SNOOZES = {"1": "1 day", "3": "3 days", "7": "1 week", "14": "2 weeks", "30": "30 days"}


def asked_id(view: View) -> int:
    if not (asked := view.query.get("alert", "")).isdecimal() or len(asked) > 18:
        raise NotFoundError("There is no such alert. Choose one on the Alerts page.")
    return int(asked)


def change_of(sent: Submitted) -> Change:
    comment = sent.text("comment")
    if sent.action == "resolve":
        if sent.text("resolution") not in tuple(Resolution):
            raise WindwatchError("Choose how it was resolved.")
        day = as_date(sent.text("day")) if sent.text("day") else None
        return Change(Action.RESOLVE, Resolution(sent.text("resolution")), day, comment=comment)
    if sent.text("resolution") in tuple(Resolution):
        raise WindwatchError('Press Resolve to resolve it, or set "Resolved as" back to "Choose".')
    if sent.action in ("snooze", "wake"):
        days = sent.number("snooze", "days") if sent.action == "snooze" else 0
        return Change(snooze_days=int(days or 0), comment=comment)
    return Change(Action(sent.action) if sent.action in tuple(Action) else None, comment=comment)


def kept(view: View, related: Iterable[int], typed: Mapping[str, str]) -> Iterator[str]:
    """Say which related alerts have kept an assignee or a work order of their own."""
    for alert_id in related:
        alert = find_alert(view.workspace, alert_id)
        for field, value in typed.items():
            if (own := getattr(alert, field)) not in ("", value):
                yield f"{alert.place} keeps its {field.replace('_', ' ')}, {own}."
