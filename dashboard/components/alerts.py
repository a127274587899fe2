"""Alerts as the Fleet and Alerts pages list them."""

from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import Any

from dash import dcc, html

from analytics.alerts.alert import Alert, Resolution, Status
from analytics.workflows.queries.inbox import Inbox
from dashboard.components.blocks import badge, muted, table
from dashboard.components.findings import severity_badge
from dashboard.figures.words import day_words, degrees
from dashboard.view import View, page_url

POLL = 10_000  # milliseconds
_HEAD = {
    "severity": "Severity",
    "farm": "Farm",
    "place": "Where, and what is seen",
    "size": "Above expected",
    "": "This week",
    "opened": "Since",
    "status": "Status",
    "owner": "Owner",
}


def alert_url(alert: Alert, **query: object) -> str:
    return page_url("alerts", None, alert=alert.id, **query)


def status_badge(alert: Alert) -> html.Span:
    if alert.snoozed_until and alert.snoozed(datetime.now(UTC).date()):
        return badge(f"Snoozed to {day_words(alert.snoozed_until)}")
    failed = alert.resolution is Resolution.FAILED
    if alert.repair_failed or (alert.aftermath and not alert.aftermath.came_down and not failed):
        return badge("Failed, and still hot" if failed else "Mended, but still hot", "warning")
    if failed:
        return badge("Ended in failure")
    if alert.resolution:
        return badge(alert.resolution.words.capitalize(), "good")
    return badge(alert.status.capitalize(), "accent" if alert.status is Status.OPEN else "plain")


def alerts_grid(
    view: View,
    inbox: Inbox,
    alerts: Iterable[Alert],
    header: Callable[[str, str], Any] = lambda order, title: title,
    ticks: Sequence[Any] = (),
) -> html.Div:
    """`ticks` are a first column: its head, then a cell for each alert."""
    simulated = view.workspace.simulated_farms()
    head = [header(order, title) if order else title for order, title in _HEAD.items()]
    rows = [_row(alert, inbox.course(alert), alert.farm in simulated) for alert in alerts]
    if ticks:
        head, *rows = ([tick, *row] for tick, row in zip(ticks, [head, *rows], strict=True))
    return html.Div(table(head, rows, numeric=[3 + bool(ticks)]), className="alerts")


def alerts_watch(stamp: int) -> html.Div:
    """Has the page drawn again once any alert's history has grown past `stamp`."""
    return html.Div(
        [dcc.Interval("alerts-poll", interval=POLL), dcc.Store("alerts-seen", data=stamp)],
        hidden=True,
    )


def _row(alert: Alert, course: str, simulated: bool) -> list[Any]:
    evidence = alert.evidence
    if course == "worse":
        course = f"worse, {degrees(evidence.rise, sign=True)}"
    words = course[:1].upper() + course[1:]
    striking = course.startswith(("new", "worse", "not evaluated", "still hot"))
    return [
        severity_badge(alert.severity),
        [html.Div(alert.farm, className="nowrap"), badge("simulated") if simulated else None],
        [html.A(alert.place, href=alert_url(alert), className="place"), html.P(evidence.sentence)],
        degrees(evidence.size, sign=True),
        html.Span(html.Strong(words) if striking else muted(words), className="nowrap"),
        html.Span(day_words(alert.opened), className="nowrap"),
        status_badge(alert),
        [html.Div(alert.owner or muted("–")), muted(alert.work_order)],
    ]
