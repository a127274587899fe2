"""The Compare tab: choosing the active model, deciding on a new fit, and going back."""

from typing import Any

import pandas as pd
from dash import html

from analytics.alarms import Results, active_fits, current_fits, load_results, results_of
from analytics.alerts import Alert
from analytics.detectors import FITS, Fit, families, read_proposals
from analytics.evaluation import Scorecard, farm_scorecard
from analytics.fitting import (
    InboxChange,
    Switch,
    choice_of,
    discard_proposal,
    find_proposal,
    put_in_force,
    read_changes,
    undo_model_change,
)
from analytics.problems import Family
from analytics.words import counted, listed
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.alerts import severity_badge
from dashboard.components.blocks import badge, card, labelled_table, muted, notice
from dashboard.components.forms import Form, row
from dashboard.components.pickers import model_url
from dashboard.view import View
from dashboard.words import model_title, number, period_words, time_words, with_unit
from dashboard.words.tuning import FALSE_RATE, WARNED, warned_words

ACTIVATE = Form("activate")
DECIDE, GO_BACK = Form("decide-on-fit"), Form("undo-model-change")
MOST_CHANGES = 10


def pm_by_unit(results: Results) -> dict[str, pd.DataFrame]:
    """Tabulate PM as targets by turbines, with a table for each unit."""
    rows: dict[str, list[pd.Series]] = {}
    for target in results.targets:
        pm = results.bank[target.key].pm.rename(target.title)
        rows.setdefault(target.quantity.unit, []).append(pm)
    return {unit: pd.DataFrame(each) for unit, each in rows.items()}


def draw(view: View) -> list[Any]:
    active = active_fits(view.store)
    # With no fit, `view.results` raises the error that offers to make one.
    fits = current_fits(view.store).values() or [view.results.fit]
    order = families().index
    rows = [
        _line(view, _results(view, fit.model), fit in active.values())
        for fit in sorted(fits, key=lambda fit: order(fit.family))
    ]
    if len(active) > 1:
        together = _scores(farm_scorecard(_results(view, None)))
        rows.append([html.Strong("The active models together"), "", "", "", *together, ""])
    head = ["Model", "Watches", "Learned from", "Mean PM", FALSE_RATE, WARNED, "By chance", ""]
    return [
        *_proposal_cards(view),
        card(
            "The current version of each model",
            ACTIVATE(
                labelled_table(head, rows, numeric=range(4, 7)), version=view.store.version(FITS)
            ),
            hint="Counted outside each model's training period, so compare models that learned "
            "from the same days. One that watches fewer signals has fewer false alerts for that "
            "reason alone. By chance: what the same alarms would warn, shifted at random in time. "
            "The active model opens the alerts of its family.",
        ),
        _history_card(view),
    ]


def _results(view: View, model: str | None) -> Results:
    return load_results(view.workspace, view.farm.name, model)


def _line(view: View, results: Results, is_active: bool) -> list[Any]:
    fit = results.fit
    means = {unit: pm.mean(axis=None) for unit, pm in pm_by_unit(results).items()}
    use = badge("for study") if fit.as_published else ACTIVATE.button(fit.model, "Use", "quiet")
    link = html.A(f"{model_title(fit)}, v{fit.version}", href=model_url(view, fit, tab=None))
    fitted = f"{time_words(fit.time, view.farm.timezone)}, {fit.actor}"
    return [
        [link, html.Div(muted(fitted))],
        _coverage(results),
        period_words(fit.period),
        ", ".join(with_unit(number(pm, 2), unit) for unit, pm in means.items() if pd.notna(pm)),
        *_scores(farm_scorecard(results, alone=True)),
        badge("✓ active", "good") if is_active else use,
    ]


def _scores(scores: Scorecard) -> list[str]:
    rate, chance = number(scores.false_alert_rate, 2), number(scores.warned_by_chance)
    return [rate, warned_words(scores), chance]


def _coverage(results: Results) -> Any:
    if results.fit.family is not Family.HEAT:
        return counted(len(results.components), "component")
    watched, every = len(results.signals), len(results.farm.monitored)
    words = f"{watched} of {counted(every, 'temperature')}"
    return badge(f"only {words}", "warning") if watched < every else words


def waiting_notices(view: View) -> list[Any]:
    link = html.A("See what it would change", href=view.url(tab="compare"))
    return [
        notice([f"{model_title(fit)}, version {fit.version}, is not in use yet. ", link, "."])
        for fit in read_proposals(view.store)
    ]


def _proposal_cards(view: View) -> list[Any]:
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
    inbox, unwatched = switch.preview(), _unwatched_words(switch, fit.family)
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


def _unwatched_words(switch: Switch, family: Family) -> str:
    """The signals that the family's model would no longer watch; empty if there are none."""
    active = active_fits(switch.store).get(family)
    if not active:
        return ""
    now, new = (results_of(switch.store, fit) for fit in (active, switch.active[family]))
    lost = [target.title for target in now.targets if target.key not in new.signals]
    if not lost:
        return ""
    return (
        f"{new.fit.model} watches only {len(now.signals) - len(lost)} of the {len(now.signals)} "
        f"signals that are watched now. No longer watched: {listed(lost, 5)}."
    )


def _history_card(view: View) -> Any:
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
    @on.form(ACTIVATE.name)
    def use(view: View, sent: Submitted) -> Done:
        switch = choice_of(view.workspace, view.farm.name, sent.action)
        (family,) = switch.chosen
        unwatched, inbox = _unwatched_words(switch, family), switch.preview()
        if unwatched or inbox:
            sent.confirm(f"{unwatched} {inbox}".strip(), "Use it anyway")
        switched = switch.apply(sent.edit)
        if not switched:
            return Done(f"{sent.action} was the active model for {family} already.")
        return Done(f"{sent.action} is now the active model for {family}. {switched.inbox}")

    @on.form(DECIDE.name)
    def decide(view: View, sent: Submitted) -> Done:
        action, _, model = sent.action.partition(" ")
        if action == "discard":
            discard_proposal(view.store, model, sent.edit)
            return Done("The new fit is discarded. Nothing else has changed.")
        fit = find_proposal(view.store, model)
        switch = Switch(view.workspace, view.store, [fit])
        inbox = str(switch.preview())
        if inbox != sent.text(f"previewed {model}"):
            sent.confirm(f"The alerts have changed since this page was drawn. {inbox}", "Use it")
        switched = put_in_force(switch, sent.edit)
        return Done(str(switched or f"Version {fit.version} is now the current one."))

    @on.form(GO_BACK.name)
    def go_back(view: View, sent: Submitted) -> Done:
        farm = view.farm.name
        if inbox := undo_model_change(view.workspace, farm, preview=True).inbox:
            sent.confirm(str(inbox), "Go back")
        return Done(f"Undone: {undo_model_change(view.workspace, farm, edit=sent.edit)}")
