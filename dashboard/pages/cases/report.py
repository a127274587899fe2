"""A case as one HTML file that needs no server and no network."""

from dataclasses import replace

from flask import Response

from analytics.evaluation.cases import Case
from dashboard.callbacks import Callbacks
from dashboard.components import attribution
from dashboard.components.drafts import FormValues
from dashboard.components.status_messages import messages_table
from dashboard.downloads import attachment, on_download
from dashboard.figures.theme import LIGHT
from dashboard.pages.cases import comparison
from dashboard.pages.cases.evidence import Evidence
from dashboard.pages.cases.study import STUDY, case_on_screen, find_case
from dashboard.reports import Section, report
from dashboard.view import View
from dashboard.words import model_title, period_words


def case_report(evidence: Evidence) -> str:
    view, case = evidence.view, evidence.case
    fit = evidence.results.fit
    sections = [Section("Finding", [case.event.remarks, evidence.verdict, *evidence.repeats])]
    if evidence.shown:
        sections.append(Section("Measurements", figures=[evidence.measurements(evidence.shown)]))
    abnormal = [f"{alert.place}: {alert.summary}" for alert in evidence.alerts]
    abnormal += [f"On the watch list: {entry.sentence}" for entry in evidence.listed]
    if abnormal:
        sections.append(Section("What was abnormal on the turbine", abnormal))
    if evidence.last_day:
        sections += _signals_and_messages(view, case)
    if case.study.notes:
        sections.append(Section("Notes", [case.study.notes]))
    if evidence.signal:
        periods = f"Healthy: {period_words(case.healthy)}. Faulty: {period_words(case.faulty)}."
        found = evidence.comparison(case)
        curves = [found.roc("tpr"), found.roc("adt")] if found.curves else []
        hints = [*comparison.HINTS.values(), comparison.TABLE_HINT]
        sections += [
            Section(evidence.target.title, [periods], [evidence.timeline()]),
            Section("ROC curves", hints, curves, [comparison.HEAD, *found.rows]),
        ]
    about = f"{model_title(fit)}, version {fit.version}, learned from {period_words(fit.period)}."
    return report(evidence.title, view.farm, about, sections)


def _signals_and_messages(view: View, case: Case) -> list[Section]:
    """What the autoencoder and the status log show of the faulty period."""
    turbine, component, sections = case.event.turbine, case.event.component, []
    if shares := attribution.period_shares(view, turbine, case.faulty):
        figures = [shares.figure] if shares.figure else []
        sections.append(Section(attribution.TITLE, [shares.words], figures))
    if found := messages_table(view.store, turbine, component, case.faulty):
        sections.append(Section(found.title, [found.hint], table=[found.head, *found.rows]))
    return sections


def _file(view: View, case: Case) -> tuple[str, str]:
    """The report's name and text."""
    page = case_report(Evidence(replace(view, theme=LIGHT), case))
    return f"{view.farm.name}-case-{case.event.id}.html", page


def _file_of_screen(view: View, values: FormValues) -> tuple[str, str]:
    # The page chose its signal by the saved periods, and typed ones must not choose another.
    signal = Evidence(view, find_case(view, values["case"])).signal
    shown = replace(view, query=view.query | {"signal": signal or ""})
    return _file(shown, case_on_screen(view, values))


def register(on: Callbacks) -> None:
    on_download(on, STUDY, _file_of_screen)

    @on.route("read", "/farm/<farm>/cases/<int:event_id>/report.html")
    def download(view: View, event_id: int) -> Response:
        name, page = _file(view, find_case(view, event_id))
        return Response(page, mimetype="text/html", headers=attachment(name))
