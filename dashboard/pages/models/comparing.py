"""The fitted models side by side, and choosing the active one."""

from typing import Any

import pandas as pd
from dash import html

from analytics.alarms.jobs.results import Results, active_fits, current_fits, load_results
from analytics.detectors.records.fits import FITS
from analytics.detectors.registry import families
from analytics.evaluation.jobs.cases import farm_scorecard
from analytics.evaluation.scorecard import Scorecard
from analytics.fitting.jobs.analysis import choice_of
from analytics.problems import Family
from analytics.words import counted
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import badge, card, labelled_table, muted
from dashboard.components.forms import Form
from dashboard.components.pickers import model_url
from dashboard.pages.models import changing
from dashboard.view import View
from dashboard.words import model_title, number, period_words, time_words, with_unit
from dashboard.words.tuning import FALSE_RATE, WARNED, warned_words

ACTIVATE = Form("activate")


def pm_by_unit(results: Results) -> dict[str, pd.DataFrame]:
    """Targets by turbines. Figures in different units are never put together."""
    rows: dict[str, list[pd.Series]] = {}
    for target in results.targets:
        pm = results.bank[target.key].pm.rename(target.title)
        rows.setdefault(target.quantity.unit, []).append(pm)
    return {unit: pd.DataFrame(each) for unit, each in rows.items()}


def draw(view: View) -> list[Any]:
    active, fits = active_fits(view.store), current_fits(view.store).values() or [view.results.fit]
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
        *changing.proposal_cards(view),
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
        changing.history_card(view),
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


def register(on: Callbacks) -> None:
    @on.form(ACTIVATE.name)
    def use(view: View, sent: Submitted) -> Done:
        switch = choice_of(view.workspace, view.farm.name, sent.action)
        (family,) = switch.chosen
        unwatched, inbox = changing.unwatched_words(switch, family), switch.preview()
        if unwatched or inbox:
            sent.confirm(f"{unwatched} {inbox}".strip(), "Use it anyway")
        switched = switch.apply(sent.edit)
        if not switched:
            return Done(f"{sent.action} was the active model for {family} already.")
        return Done(f"{sent.action} is now the active model for {family}. {switched.inbox}")
