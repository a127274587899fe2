"""One case: on the page, and as an HTML report that needs no server and no network."""

from dataclasses import replace
from typing import Any

from dash import Input, State, html
from flask import Response

from analytics.errors import NotFoundError
from analytics.evaluation import Case, Study, check_study, load_cases, make_case, save_study
from analytics.farm import Period, as_period
from analytics.words import day_in_words
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components import attribution
from dashboard.components.alerts import alerts_grid
from dashboard.components.blocks import (
    card,
    columns,
    labelled_table,
    muted,
    notice,
    section,
    tabs,
)
from dashboard.components.drafts import FormValues
from dashboard.components.forms import Form, row
from dashboard.components.graphs import graph, on_zoom, zoomable_graph
from dashboard.components.rights import for_operators, may_write
from dashboard.components.status_messages import component_messages, messages_table
from dashboard.downloads import attachment, on_download
from dashboard.figures.theme import LIGHT, Figure
from dashboard.pages.cases.evidence import ROC_HINTS, ROC_TITLES, TABLE_HEAD, TABLE_HINT, Evidence
from dashboard.reports import Section, report
from dashboard.view import View
from dashboard.words import UNCHANGED, model_title, period_words, target_title

STUDY = Form("study")
ENDS = ("healthy first", "healthy last", "faulty first", "faulty last")


def find_case(view: View, event_id: object) -> Case:
    for case in load_cases(view.results):
        if str(event_id) in [str(each.id) for each in case.entries]:
            return case
    raise NotFoundError("There is no such case; its event may have been removed or corrected.")


def default_case(view: View, cases: list[Evidence]) -> Evidence:
    """Choose the case to open: the latest of those that rank highest by `interest`."""

    def interest(each: Evidence) -> tuple[bool, ...]:
        seen = each.outcome
        own = each.case.event.turbine == view.turbine
        return own, seen.has_data, seen.lead_days is not None, seen.counts

    return max(reversed(cases), key=interest)


def _shown(view: View) -> Evidence:
    if "case" in view.query:
        return Evidence(view, find_case(view, view.query["case"]))
    return default_case(view, [Evidence(view, case) for case in load_cases(view.results)])


def draw(evidence: Evidence) -> list[Any]:
    view, event, signal = evidence.view, evidence.case.event, evidence.signal
    edit = view.url(tab="log", event=event.id)
    tools = [
        for_operators(html.A("Edit event", href=edit, className="btn btn-sm btn-quiet")),
        STUDY.download("Report", view.file(f"cases/{event.id}/report.html", signal=signal)),
    ]
    results = evidence.results
    signals = [
        (target_title(results.target(key)), view.url(case=event.id, signal=key), key == signal)
        for key in results.case_keys(event.component)
    ]
    return [
        card(
            evidence.title,
            notice(evidence.verdict, "plain" if evidence.outcome.lead_days is None else "good"),
            *map(muted, evidence.repeats),
            tabs(signals) if signal and len(signals) > 1 else None,
            section("case-detail", 520) if evidence.shown else None,
            hint=event.remarks,
            tools=tools,
        ),
        *_turbine(evidence),
        _periods_and_notes(evidence),
        section("case-curves", 520) if signal else None,
    ]


def _turbine(evidence: Evidence) -> list[Any]:
    """Draw all that was abnormal on the turbine, whichever component it was on."""
    view, case, day = evidence.view, evidence.case, evidence.last_day
    if day is None:
        return []
    turbine, component = case.event.turbine, case.event.component
    listed = [html.Li(entry.sentence) for entry in evidence.listed]
    found = card(
        f"What was abnormal on {turbine}, as of {day_in_words(day)}",
        alerts_grid(view, evidence.alerts) if evidence.alerts else notice("There was no alert."),
        html.Div([html.Strong("On the watch list"), html.Ul(listed)]) if listed else None,
        hint=f"Alerts of every component from {day_in_words(case.faulty.first)} on.",
    )
    return [
        found,
        attribution.period_attribution(view, turbine, case.faulty),
        component_messages(view, view.farm.name, turbine, component, case.faulty),
    ]


def _periods_and_notes(evidence: Evidence) -> Any:
    case, watched = evidence.case, evidence.signal is not None
    labels = ("Healthy period from", "to", "Faulty period from", "to")
    saved = case.study.healthy or case.study.faulty
    outside = case.study.outside(evidence.view.farm.span)
    form = STUDY(
        STUDY.hidden("case", case.event.id),
        html.Div(row(*map(STUDY.day, ENDS, labels, case.ends)), hidden=not watched),
        muted("These periods were chosen by hand, and do not follow the event.")
        if watched and saved and not outside
        else None,
        *(_outside_notice(name, period) for name, period in outside.items()),
        STUDY.notes("notes", "Notes", case.study.notes),
        row(
            STUDY.button("save", "Save"),
            STUDY.button("reset", "Default periods", "quiet") if watched or saved else None,
        ),
        subject=case.study_id,
    )
    if not watched:
        return card("Notes", form)
    hint = "The curves below compare the scores of the days in these two periods."
    if may_write():
        hint += " Drag a box, or type its dates."
    timeline = graph(evidence.timeline(), "case-timeline", edits={"shapePosition": may_write()})
    return card("Healthy and faulty periods, and notes", timeline, form, hint=hint)


def _outside_notice(name: str, period: Period) -> Any:
    words = (
        f"The saved {name} period, {period_words(period)}, lies outside the data, so the default "
        "is used."
    )
    if may_write():
        words += " Save other days, or press Default periods."
    return notice(words, "warning")


def _periods(*ends: str) -> tuple[Period, Period]:
    """Read the four `ENDS` as the healthy period and the faulty one."""
    return as_period(*ends[:2]), as_period(*ends[2:])


def _changed_study(view: View, case: Case, sent: Submitted) -> Study:
    """Read the form as a study. A period left alone, or at its default, still follows the event."""
    stored = dict(zip(ENDS, map(str, case.ends), strict=True)) | {"notes": case.study.notes}
    sent.refuse_clashes(stored)
    typed = stored | {name: sent.text(name) for name in sent.changed}
    study = Study(notes=typed["notes"])
    if sent.action == "reset":
        return study
    if sent.changed.keys().isdisjoint(ENDS):
        return replace(case.study, notes=study.notes)
    healthy, faulty = _periods(*(typed[end] for end in ENDS))

    def default(of: Study) -> Case:
        return make_case(view.farm, view.results.fit.period, case.event, of)

    study = replace(study, faulty=None if faulty == default(study).faulty else faulty)
    return replace(study, healthy=None if healthy == default(study).healthy else healthy)


def case_on_screen(view: View, values: FormValues) -> Case:
    """Give the case with the periods and notes that its form holds, saved or not."""
    case = find_case(view, values["case"])
    study = replace(case.study, notes=str(values["notes"] or "").strip())
    ends = [str(values[end] or "") for end in ENDS]
    if ends != [str(day) for day in case.ends]:
        healthy, faulty = _periods(*ends)
        study = replace(study, healthy=healthy, faulty=faulty)
        check_study(view.farm, study, Study(case.healthy, case.faulty))
        case = replace(case, healthy=healthy, faulty=faulty)
    return replace(case, study=study)


def _measurements(view: View, days: Period) -> Figure:
    """Plot the days zoomed to. Zoomed out, plot the case's own days."""
    evidence = _shown(view)
    whole = evidence.shown or days
    return evidence.measurements(days if days.length < whole.length else whole)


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
        hints = [*ROC_HINTS.values(), TABLE_HINT]
        sections += [
            Section(evidence.target.title, [periods], [evidence.timeline()]),
            Section("ROC curves", hints, curves, [TABLE_HEAD, *found.rows]),
        ]
    about = f"{model_title(fit)}, version {fit.version}, learned from {period_words(fit.period)}."
    return report(evidence.title, view.farm, about, sections)


def _signals_and_messages(view: View, case: Case) -> list[Section]:
    """Report what the autoencoder and the status log show of the faulty period."""
    turbine, component = case.event.turbine, case.event.component
    sections = []
    if shares := attribution.period_shares(view, turbine, case.faulty):
        figures = [shares.figure] if shares.figure else []
        sections.append(Section(attribution.TITLE, [shares.words], figures))
    if found := messages_table(view.store, turbine, component, case.faulty):
        sections.append(Section(found.title, [found.hint], table=[found.head, *found.rows]))
    return sections


def _file(view: View, case: Case) -> tuple[str, str]:
    """Give the report's file name and text."""
    page = case_report(Evidence(replace(view, theme=LIGHT), case))
    return f"{view.farm.name}-case-{case.event.id}.html", page


def _file_of_screen(view: View, values: FormValues) -> tuple[str, str]:
    # The page chose its signal by the saved periods, and typed ones must not choose another.
    signal = Evidence(view, find_case(view, values["case"])).signal
    shown = replace(view, query=view.query | {"signal": signal or ""})
    return _file(shown, case_on_screen(view, values))


def register(on: Callbacks) -> None:
    case_id = State(STUDY.id("case"), "value")
    ends = [Input(STUDY.id(end), "value") for end in ENDS]
    on.client("shapesMoved", Input("case-timeline", "relayoutData"), prevent_initial_call=True)
    on.client("periodsTyped", *ends, prevent_initial_call=True)
    on_zoom(on, "case-measurements", _measurements)

    @on.section("case-detail", case_id)
    def detail(view: View, event_id: object) -> Any:
        evidence = Evidence(view, find_case(view, event_id))
        figure = evidence.measurements(evidence.shown or view.farm.span)
        return zoomable_graph(figure, "case-measurements")

    @on.section("case-curves", *ends, case_id)
    def curves(view: View, *values: Any) -> Any:
        *typed_ends, event_id = values
        healthy, faulty = _periods(*typed_ends)
        Study(healthy, faulty).check()
        case = find_case(view, event_id)
        found = Evidence(view, case).comparison(replace(case, healthy=healthy, faulty=faulty))
        plots = notice(
            "The ROC curves need five evaluated days in each period. Move or widen them."
        )
        if found.curves:
            plots = columns(
                *(
                    card(ROC_TITLES[kind], graph(found.roc(kind)), hint=hint)
                    for kind, hint in ROC_HINTS.items()
                )
            )
        areas = labelled_table(TABLE_HEAD, found.rows, numeric=range(2, 7))
        return [plots, card("Every model and member", areas, hint=TABLE_HINT)]

    @on.form(STUDY.name)
    def save(view: View, sent: Submitted) -> Done:
        case = find_case(view, sent.text("case"))
        study = _changed_study(view, case, sent)
        saved = save_study(view.workspace, view.farm.name, case.study_id, study, sent.edit)
        return Done("The case is saved." if saved else UNCHANGED, view.url(case=case.event.id))

    on_download(on, STUDY, _file_of_screen)

    @on.route("read", "/farm/<farm>/cases/<int:event_id>/report.html")
    def download(view: View, event_id: int) -> Response:
        name, page = _file(view, find_case(view, event_id))
        return Response(page, mimetype="text/html", headers=attachment(name))
