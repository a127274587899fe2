"""A farm's week or month as one HTML file that needs no server and no network."""

from flask import Response

from analytics.alerts.alert import Alert
from analytics.alerts.groups import grouped, in_groups
from analytics.farm import Farm, Period
from analytics.words import counted
from analytics.workflows.queries.alert_context import earlier_failures
from analytics.workflows.queries.reporting import Review, review
from dashboard.callbacks import Callbacks
from dashboard.components.alerts import size_words
from dashboard.downloads import attachment
from dashboard.figures.alerts import evidence_plot
from dashboard.figures.heatmaps import farm_heatmap
from dashboard.figures.theme import LIGHT, Figure
from dashboard.figures.words import (
    day_words,
    degrees,
    event_words,
    model_title,
    number,
    period_words,
)
from dashboard.reports import Section, report
from dashboard.tables import csv_response
from dashboard.view import View

HEATMAP_DAYS = 182
MOST_PLOTS = 12
WIDTH = 680  # pixels; a plot is not drawn again for paper, so it must fit A4 as it is


def farm_report(seen: Review) -> str:
    results, period = seen.results, seen.period
    shown = Period.ending(period.last, HEATMAP_DAYS).overlap(results.farm.span) or period
    heatmap = farm_heatmap(LIGHT, results, results.signals, shown)
    sections = [
        Section("Summary", [_summary(seen), *seen.notices]),
        Section("Weekly alarm rate: worst component", [period_words(shown)], [_fixed(heatmap)]),
        _alerts(seen),
        *(_evidence(results.farm, alert) for alert in _listed(seen)[:MOST_PLOTS]),
        _gaps(seen),
    ]
    if seen.events:
        rows = [(day_words(e.start), e.turbine, event_words(e), e.remarks) for e in seen.events]
        sections.append(Section("Logged", table=[("Day", "Turbine", "Event", "Remarks"), *rows]))
    about = f"{period_words(period)} · {model_title(results.fit)}, version {results.fit.version}"
    return report(f"{seen.span.title()}ly report", results.farm, about, sections)


def file_name(seen: Review) -> str:
    """Safe on any system, whatever the farm is called."""
    farm = "".join(c if c.isalnum() or c in "-_" else "_" for c in seen.results.farm.name)
    return f"{farm}-{seen.span}-{seen.period.last}"


def _listed(seen: Review) -> list[Alert]:
    return in_groups([*seen.account.open, *seen.account.ended])


def _summary(seen: Review) -> str:
    account = seen.account
    opened = sum(alert.opened >= seen.period.first for alert in _listed(seen))
    unseen = seen.gaps["turbine"][seen.gaps["days_not_judged"] == seen.period.length]
    return (
        f"{counted(len(account.open), 'alert')} open on {day_words(account.day)}; "
        f"{opened} opened and {len(account.ended)} ended in this {seen.span}."
    ) + f" Not evaluated at all, so not known to be healthy: {', '.join(unseen)}." * bool(
        len(unseen)
    )


def _alerts(seen: Review) -> Section:
    if not (alerts := _listed(seen)):
        return Section("Alerts", [f"No alert was open in this {seen.span}."])
    head = (
        "No.",
        "Severity",
        "Where",
        "Deviation",
        "Actual",
        "Since",
        "Status",
        "Owner",
        "Work order",
    )
    rows = [
        (
            *(alert.id or "", alert.severity.name.title()),
            alert.place if alert is group.cause else f"Same cause: {alert.place}",
            " ".join(size_words(alert)).strip(),
            *(degrees(alert.evidence.actual, 0), day_words(alert.opened)),
            *(alert.state.capitalize(), alert.owner, alert.work_order),
        )
        for group in grouped(alerts)
        for alert in group.alerts
    ]
    notes = [f"{a.place}. {a.aftermath.sentence}" for a in alerts if a.aftermath]
    if seen.period.last < seen.results.farm.span.last:
        notes.insert(0, "Owner, work order and acknowledgement are today's.")
    return Section("Alerts", notes, table=[head, *rows])


def _evidence(farm: Farm, alert: Alert) -> Section:
    failed = ", ".join(day_words(event.start) for event in earlier_failures(farm, alert))
    words = alert.summary, alert.reading, failed and f"This component failed before: {failed}."
    trace, unit = alert.evidence.trace, alert.evidence.quantity.unit
    return Section(
        f"Alert {alert.id}: {alert.place}" if alert.id else alert.place,
        [" ".join(filter(None, words)), f"Check first: {'. '.join(alert.checks)}."],
        [_fixed(evidence_plot(LIGHT, trace, unit, height=170, problem=alert.problem))]
        if trace
        else [],
    )


def _gaps(seen: Review) -> Section:
    head = (
        "Turbine",
        "No data (h)",
        "Stopped (h)",
        "Derated (h)",
        "Days not evaluated",
        "Empty days",
    )
    rows = [
        (turbine, *map(number, hours), not_evaluated, empty)
        for turbine, *hours, not_evaluated, empty in seen.gaps.itertuples(index=False)
    ]
    words = f"Of {seen.period.length * 24} hours. A turbine that is not seen may still be hot."
    return Section("Data gaps", [words], table=[head, *rows])


def _fixed(figure: Figure) -> Figure:
    return figure | {"layout": figure["layout"] | {"width": WIDTH}}


def _asked(view: View) -> Review:
    span, ending = view.query.get("span", "week"), view.query.get("ending")
    return review(view.workspace, view.store.name, span, ending, view.query.get("model"))


def register(on: Callbacks) -> None:
    @on.route("read", "/farm/<farm>/report.html")
    def download(view: View) -> Response:
        seen = _asked(view)
        headers = attachment(f"{file_name(seen)}.html")
        return Response(farm_report(seen), mimetype="text/html", headers=headers)

    @on.route("read", "/farm/<farm>/gaps.csv")
    def gaps(view: View) -> Response:
        seen = _asked(view)
        return csv_response(seen.gaps, f"{file_name(seen)}-gaps")
