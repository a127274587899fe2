"""The words of notifications."""

import os
import re
from collections.abc import Iterable, Sequence

from analytics.alerts.alert import Alert, Entry

MOST_LISTED = 20
_HEADINGS = {"opened": "New", "still hot": "Repair did not help"}

News = tuple[Alert, Entry]


def news_message(farm: str, news: Sequence[News]) -> tuple[str, str]:
    """The title and body of one message on all that is new on a farm, the worst first."""
    alert, entry = news[0]
    if len(news) == 1:
        title = f"{farm}: {alert.place}, {_heading(entry).lower()}, {_severity(alert)} severity"
    else:
        title = f"{farm}: {len(news)} alerts, the worst of {_severity(alert)} severity"
    return title, _listed([_told(*each) for each in news], "\n\n")


def digest_message(
    news: Sequence[News], standing: Sequence[Alert], names: dict[str, str]
) -> tuple[str, str]:
    """`names` has each farm as it is to be shown."""
    fresh = [(alert, entry) for alert, entry in news if entry.action != "resolved"]
    told = {alert.id for alert, _ in news}
    parts = {
        "New or worse": [f"{names[a.farm]}: {_told(a, entry)}" for a, entry in fresh],
        "Still open": [_line(alert, names) for alert in standing if alert.id not in told],
        "Resolved": [_line(alert, names) for alert, entry in news if entry.action == "resolved"],
    }
    body = [f"{title}\n\n{_listed(lines)}" for title, lines in parts.items() if lines]
    title = f"Windwatch digest: {len(fresh)} new or worse, {len(standing)} open"
    return title, "\n\n".join(body) or "No alert is open."


def is_alert_link(line: str) -> bool:
    """Only a link to this dashboard counts: any other is somebody's text."""
    start = _link_start()
    return bool(start and re.fullmatch(rf"{re.escape(start)}\d+", line))


def _link_start() -> str:
    address = os.environ.get("WINDWATCH_URL", "").strip()
    return address and f"{address.rstrip('/')}/alerts?alert="


def _told(alert: Alert, entry: Entry) -> str:
    lines = [
        f"{_heading(entry)}: {alert.place}, {_severity(alert)} severity (alert {alert.id})",
        alert.aftermath.sentence if alert.aftermath and not alert.active else alert.summary,
        f"Check first: {alert.checks[0]}.",
    ]
    if start := _link_start():
        lines.append(f"{start}{alert.id}")
    return "\n".join(lines)


def _line(alert: Alert, names: dict[str, str]) -> str:
    parts = alert.place, f"{_severity(alert)} severity", alert.state, alert.owner
    return f"{names[alert.farm]}: {', '.join(filter(None, parts))}"


def _listed(items: Iterable[str], between: str = "\n") -> str:
    items = list(items)
    more = [f"And {len(items) - MOST_LISTED} more, on the Alerts page."]
    return between.join(items[:MOST_LISTED] + more * (len(items) > MOST_LISTED))


def _heading(entry: Entry) -> str:
    return _HEADINGS.get(entry.action, entry.action.capitalize())


def _severity(alert: Alert) -> str:
    return alert.severity.name.lower()
