"""The cards beside an alert's evidence: related alerts, readings, messages and failures."""

from datetime import date
from typing import Any

from dash import html

from analytics.alerts.alert import Alert, Evidence
from analytics.alerts.groups import Group
from analytics.farm import TEMPERATURES, Farm, Period, Role
from analytics.reports.jobs.alert_context import earlier_failures, readings
from analytics.words import day_in_words
from dashboard.components.alerts import alert_url, severity_badge, status_badge
from dashboard.components.blocks import card, table
from dashboard.components.graphs import graph
from dashboard.components.limits import trip_limit_offer
from dashboard.components.rights import for_operators
from dashboard.components.status_messages import component_messages
from dashboard.figures.alerts import readings_plot
from dashboard.figures.theme import Figure
from dashboard.view import View, page_url

MESSAGE_DAYS = 30
_UNITS = dict.fromkeys(TEMPERATURES, "°C") | {Role.POWER: "kW", Role.WIND_SPEED: "m/s"}


def related_card(group: Group, alert: Alert, day: date | None) -> Any:
    if not group.related:
        return None
    rows = [
        [
            severity_badge(a.severity),
            html.A(a.place, href=alert_url(a, day=day)) if a.id else a.place,
            status_badge(a),
        ]
        for a in group.alerts
        if a.id != alert.id
    ]
    cause = "this alert" if group.cause.id == alert.id else group.cause.place
    return card(
        "Related alerts",
        table(["Severity", "Where", "Status"], rows),
        hint=f"One fault can explain them all. The likeliest cause is {cause}.",
    )


def readings_figure(view: View, farm: Farm, alert: Alert, seen: Evidence) -> Figure | None:
    if (values := readings(view.workspace, farm, alert, seen)) is None:
        return None
    signal = farm.signal(seen.measured)
    limits, unit = farm.limits(alert.turbine, signal), _UNITS.get(signal.role, signal.unit)
    return readings_plot(view.theme, values, unit, farm.timezone, limits, _trips_at(alert, seen))


def readings_card(view: View, farm: Farm, alert: Alert, seen: Evidence) -> Any:
    if not (figure := readings_figure(view, farm, alert, seen)):
        return None
    signal, trips_at = farm.signal(seen.measured), _trips_at(alert, seen)
    offer = trips_at and trip_limit_offer(view, farm.name, alert.turbine, signal.name, trips_at)
    return card(
        f"{signal.title}: readings",
        graph(figure),
        for_operators(offer),
        hint=None
        if seen.actual is None or trips_at
        else f"It reached {seen.actual:.1f} °C on {day_in_words(seen.day)}.",
    )


def _trips_at(alert: Alert, seen: Evidence) -> float | None:
    return seen.actual if alert.kind.counts_trips else None


def messages_card(view: View, farm: Farm, alert: Alert, seen: Evidence) -> Any:
    """From some days before the alert opened, up to the evidence."""
    days = Period(min(alert.opened, seen.day), seen.day).widened(before=MESSAGE_DAYS)
    if alert.kind.is_silence or not (period := days.overlap(farm.span)):
        return None
    return component_messages(view, farm.name, alert.turbine, alert.component, period)


def failures_card(farm: Farm, alert: Alert) -> Any:
    rows = [
        [
            html.A(
                day_in_words(farm.day_of(event)),
                href=page_url("cases", farm.name, case=event.id),
                className="nowrap",
            ),
            html.Span(event.remarks, className="written"),
        ]
        for event in earlier_failures(farm, alert)
    ]
    title = "Earlier failures of this component"
    return card(title, table(["Day", "Remarks"], rows)) if rows else None
