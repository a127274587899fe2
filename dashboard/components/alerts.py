"""Alerts as every page lists them."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any

from dash import dcc, html

from analytics.alerts.alert import Alert, Resolution, Status
from analytics.alerts.groups import Group, grouped
from analytics.alerts.severity import Severity
from analytics.farm import Period
from analytics.farm.calendar import UTC_DAYS
from analytics.planning.appraisal import Appraise, Waiting
from analytics.planning.jobs.waiting import Appraiser
from analytics.words import day_in_words
from dashboard.components.blocks import Tone, attributes, badge, muted, table
from dashboard.components.long_table import sort_link
from dashboard.view import View, page_url, period_query
from dashboard.words import amount, degrees

POLL = 10_000  # milliseconds
DAYS_SHOWN = 364  # on the Turbine page, up to a past day
_TITLES = {
    "severity": "Severity",
    "farm": "Farm",
    "place": "Where, and what is seen",
    "size": "Deviation",
    "course": "This week",
    "opened": "Since",
    "inspect_by": "Inspect by",
    "at_stake": "At stake",
    "status": "Status",
    "owner": "Owner",
}
_PLAIN = ("severity", "farm", "place", "size", "course", "opened", "status", "owner")
# The inbox has more to show, so some of its columns hold a second thing under the first.
_INBOX = (
    "severity farm",
    "place",
    "size",
    "opened course",
    "inspect_by",
    "at_stake",
    "status owner",
)
_SEVERITIES: dict[Severity, tuple[str, Tone]] = {
    Severity.HIGH: ("▲ High", "danger"),
    Severity.MEDIUM: ("◆ Medium", "warning"),
    Severity.LOW: ("● Low", "accent"),
    Severity.NONE: ("✓ Cleared", "good"),
}


def severity_badge(severity: Severity) -> html.Span:
    return badge(*_SEVERITIES[severity])


def severity_mark(severity: Severity) -> str:
    """The badge's shape alone."""
    return _SEVERITIES[severity][0][0]


def alert_url(alert: Alert, **query: object) -> str:
    return page_url("alerts", None, alert=alert.id, **query)


def turbine_url(view: View, alert: Alert, day: date | None = None) -> str:
    """The Turbine page on the alert's signal, under the model that saw it."""
    where = {"turbine": alert.turbine, "signal": alert.evidence.signal}
    if not alert.kind.is_temperature or "model" in view.query:
        where["model"] = alert.evidence.model
    if day:
        where["period"] = period_query(Period.ending(day, DAYS_SHOWN))
    if view.farm_name:
        return view.link("turbine", **where)
    return page_url("turbine", alert.farm, **where)


def status_badge(alert: Alert) -> html.Span:
    if not alert.id and alert.active:
        return badge("Not in the inbox")
    if alert.snoozed_until and alert.snoozed(UTC_DAYS.today()):
        return badge(f"Snoozed to {day_in_words(alert.snoozed_until)}")
    if alert.repair_failed:
        return badge("Work did not help", "warning")
    if alert.resolution is Resolution.FAILED:
        return badge("Ended in failure")
    if alert.resolution:
        unseen = alert.resolution is Resolution.NOT_WATCHED or alert.evidence.withdrawn
        return badge(
            alert.ending.capitalize(),
            "plain" if unseen else "good",
        )
    return badge(alert.status.capitalize(), "accent" if alert.status is Status.OPEN else "plain")


def alerts_grid(view: View, alerts: Iterable[Alert]) -> html.Div:
    """Related alerts follow their cause."""
    alerts = list(alerts)
    columns = [name for name in _PLAIN if name != "farm" or not view.farm_name]
    head = [_TITLES[name] for name in columns]
    rows = _rows(view, grouped(alerts), columns, Appraiser(view.workspace, alerts))
    return _grid(head, rows, [columns.index("size")])


def inbox_grid(
    view: View,
    groups: Sequence[Group],
    appraise: Appraise,
    tick: Callable[[Group | None], Any] | None,
) -> html.Div:
    """With what waiting costs. `tick` makes a first column: its head, and each group's box."""
    names = [column.split()[0] for column in _INBOX]
    head: list[Any] = [sort_link(view, name, _TITLES[name], "severity") for name in names]
    rows = _rows(view, groups, _INBOX, appraise)
    if tick:
        ticks = (
            tick(group) if a is group.cause else None for group in groups for a in group.alerts
        )
        head, rows = (
            [tick(None), *head],
            [[box, *row] for box, row in zip(ticks, rows, strict=True)],
        )
    return _grid(head, rows, [names.index(name) + bool(tick) for name in ("size", "at_stake")])


def size_words(alert: Alert) -> tuple[str, str]:
    """Its size, and what that means where it is not actual minus expected."""
    seen = alert.evidence
    size = amount(seen.size, seen.quantity, sign=not seen.quantity.whole)
    return size, alert.kind.size.suffix


def alerts_watch(stamp: int) -> html.Div:
    """Has the page drawn again once any alert's history has grown past `stamp`."""
    return html.Div(
        [dcc.Interval("alerts-poll", interval=POLL), dcc.Store("alerts-seen", data=stamp)],
        hidden=True,
    )


def _grid(head: list[Any], rows: list[list[Any]], numeric: list[int]) -> html.Div:
    return html.Div(table(head, rows, numeric), className="alerts")


def _rows(
    view: View, groups: Sequence[Group], columns: Sequence[str], appraise: Appraise
) -> list[list[Any]]:
    """On a narrow screen there is no head, and the style sheet shows each cell's `data-title`."""
    simulated, costs = view.workspace.simulated_farms(), "at_stake" in columns

    def row(alert: Alert, related: bool) -> list[Any]:
        waiting = appraise(alert) if costs or alert.kind.lost_to else None
        cells = _cells(view, alert, alert.farm in simulated, related)
        if waiting:
            cells |= _waiting_cells(waiting)
            cells["place"].append(html.P(waiting.loss_sentence) if waiting.loss_sentence else None)
        return [
            [
                html.Div(
                    cells[name], className=f"of-{name}", **attributes(data_title=_TITLES[name])
                )
                for name in column.split()
                if cells[name]
            ]
            for column in columns
        ]

    return [row(alert, alert is not group.cause) for group in groups for alert in group.alerts]


def _cells(view: View, alert: Alert, simulated: bool, related: bool) -> dict[str, list[Any]]:
    evidence, course = alert.evidence, alert.course
    url = alert_url(alert, day=view.past_day) if alert.id else turbine_url(view, alert)
    mark = [" ", html.Span("same cause", className="tag related")] * related
    figure, origin = size_words(alert)
    actual = "" if evidence.actual is None else f"at {degrees(evidence.actual, 0)}"
    dated = f"on {day_in_words(evidence.day)}" * (
        evidence.size is not None and not alert.is_current
    )
    if course == "worse" and not evidence.quantity.whole:
        course = f"worse, {amount(evidence.rise, evidence.quantity, sign=True)}"
    words = course[:1].upper() + course[1:]
    striking = course.startswith(("new", "worse", "not evaluated", "still"))
    return {
        "severity": [severity_badge(alert.severity)],
        "farm": [html.Div(alert.farm), badge("simulated") if simulated else None],
        "place": [html.A(alert.place, href=url, className="place"), *mark, html.P(alert.summary)],
        "size": [figure, *_notes(origin, actual, dated)],
        "course": [html.Strong(words) if striking else muted(words)] * bool(words),
        "opened": [day_in_words(alert.opened)],
        "status": [status_badge(alert)],
        "owner": [alert.owner] * bool(alert.owner) + _notes(alert.work_order),
    }


def _waiting_cells(waiting: Waiting) -> dict[str, list[Any]]:
    due, money = waiting.deadline, waiting.price.words
    if not due:
        return {"inspect_by": [], "at_stake": []}
    when = html.Div(badge(due.words, "danger") if due.due else muted(due.words))
    weekly = f"{money(waiting.week_money)} a week" * bool(waiting.week_words)
    return {
        "inspect_by": [day_in_words(due.day), when],
        "at_stake": [money(waiting.at_stake), *_notes(weekly)] if waiting.at_stake else [],
    }


def _notes(*lines: str) -> list[Any]:
    return [html.Div(muted(line)) for line in lines if line]
