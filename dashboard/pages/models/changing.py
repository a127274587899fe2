"""Deciding on a new fit with its effect on the alerts in view, and going back from a change."""

from typing import Any

from dash import html

from analytics.alarms.jobs.results import active_fits, results_of
from analytics.alerts.alert import Alert
from analytics.detectors.records.fits import FITS, Fit, read_proposals
from analytics.fitting.jobs.analysis import put_in_force
from analytics.fitting.jobs.going_back import undo_model_change
from analytics.fitting.jobs.inbox_preview import InboxChange
from analytics.fitting.jobs.switching import Switch, discard_proposal, find_proposal
from analytics.fitting.records.model_changes import read_changes
from analytics.problems import Family
from analytics.words import listed
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.alerts import severity_badge
from dashboard.components.blocks import badge, card, labelled_table, muted, notice
from dashboard.components.forms import Form, row
from dashboard.view import View
from dashboard.words import model_title, period_words, time_words

DECIDE, GO_BACK = Form("decide-on-fit"), Form("undo-model-change")
MOST_CHANGES = 10


def waiting_notices(view: View) -> list[Any]:
    link = html.A("See what it would change", href=view.url(tab="compare"))
    return [
        notice([f"{model_title(fit)}, version {fit.version}, is not in use yet. ", link, "."])
        for fit in read_proposals(view.store)
    ]


def proposal_cards(view: View) -> list[Any]:
    if not (waiting := read_proposals(view.store)):
        return []
    parts = [part for fit in waiting for part in _proposal(view, fit)]
    return [
        card(
            "Waiting for your decision",
            DECIDE(*parts, version=view.store.version(FITS)),
            hint="Until you use it, every page and alert stays with the current version. "
            "You can go back afterwards.",
        )
    ]


def _proposal(view: View, fit: Fit) -> list[Any]:
    switch = Switch(view.workspace, view.store, [fit])
    inbox, unwatched = switch.preview(), unwatched_words(switch, fit.family)
    title = html.Strong(f"{model_title(fit)}, version {fit.version}")
    return [
        html.P([title, f", learned from {period_words(fit.period)}."]),
        notice(unwatched, "warning") if unwatched else None,
        _inbox_table(inbox) if inbox else html.P(str(inbox)),
        DECIDE.hidden(f"previewed {fit.model}", str(inbox)),
        row(
            DECIDE.button(f"use {fit.model}", f"Use version {fit.version}"),
            DECIDE.button(f"discard {fit.model}", "Discard it", "quiet"),
        ),
    ]


def _inbox_table(inbox: InboxChange) -> Any:
    def line(change: str, now: Alert | None, then: Alert | None) -> list[Any]:
        alert = then or now
        assert alert
        grades = (severity_badge(a.severity) if a else muted("No alert") for a in (now, then))
        return [html.Span(alert.place, className="nowrap"), change, *grades, alert.summary]

    rows = [
        *(line("Ends", alert, None) for alert in inbox.ended),
        *(line("Opens", None, alert) for alert in inbox.opened),
        *(line("Changes severity", *pair) for pair in inbox.regraded),
        *(line("Stays open, out of alarm", alert, alert) for alert in inbox.cooled),
    ]
    return labelled_table(["Alert", "Change", "Now", "With this fit", "Finding"], rows)


def unwatched_words(switch: Switch, family: Family) -> str:
    """The signals that the family's model would no longer watch; empty if there are none."""
    if not (active := active_fits(switch.store).get(family)):
        return ""
    now, new = (results_of(switch.store, fit) for fit in (active, switch.active[family]))
    if not (lost := [target.title for target in now.targets if target.key not in new.signals]):
        return ""
    return (
        f"{new.fit.model} watches only {len(now.signals) - len(lost)} of the {len(now.signals)} "
        f"signals that are watched now. No longer watched: {listed(lost, 5)}."
    )


def history_card(view: View) -> Any:
    if not (changes := read_changes(view.store)):
        return None
    latest = next((change for change in changes if not change.undone_by), None)
    rows = []
    for place, change in enumerate(changes):
        if change is latest:
            state: Any = GO_BACK.button("undo", "Go back", "quiet")
        elif place < MOST_CHANGES:
            state = badge(f"undone by {change.undone_by}") if change.undone_by else ""
        else:
            continue
        when = html.Span(time_words(change.time, view.farm.timezone), className="nowrap")
        rows.append([when, change.actor, change.words, state])
    return card(
        "Refits and choices of model",
        GO_BACK(
            labelled_table(["When", "Who", "Change", ""], rows), version=view.store.version(FITS)
        ),
        hint="Going back puts the earlier model in force and the alerts as they were. All that "
        "people have entered stays.",
    )


def register(on: Callbacks) -> None:
    @on.form(DECIDE.name)
    def decide(view: View, sent: Submitted) -> Done:
        action, _, model = sent.action.partition(" ")
        if action == "discard":
            discard_proposal(view.store, model, sent.edit)
            return Done("The new fit is discarded. Nothing else has changed.")
        fit = find_proposal(view.store, model)
        switch = Switch(view.workspace, view.store, [fit])
        if (inbox := str(switch.preview())) != sent.text(f"previewed {model}"):
            sent.confirm(f"The alerts have changed since this page was drawn. {inbox}", "Use it")
        switched = put_in_force(switch, sent.edit)
        return Done(str(switched or f"Version {fit.version} is now the current one."))

    @on.form(GO_BACK.name)
    def go_back(view: View, sent: Submitted) -> Done:
        farm = view.farm.name
        if inbox := undo_model_change(view.workspace, farm, preview=True).inbox:
            sent.confirm(str(inbox), "Go back")
        return Done(f"Undone: {undo_model_change(view.workspace, farm, edit=sent.edit)}")
