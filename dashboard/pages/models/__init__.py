"""What was learned, from what, and how do the models compare?"""

from typing import Any

import pandas as pd
from dash import html

from analytics.detectors.contract import Formula
from analytics.errors import NotFoundError
from analytics.farm import in_words
from analytics.workflows.detection.analysis import activate
from analytics.workflows.detection.cases import farm_scorecard
from analytics.workflows.detection.results import Results, active_fits, current_fits, load_results
from analytics.workspace.results.fits import FITS
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import (
    badge,
    card,
    columns,
    download,
    heading,
    stack,
    table,
    tabs,
)
from dashboard.components.findings import model_limits, model_notices
from dashboard.components.forms import Form
from dashboard.components.graphs import graph
from dashboard.components.pickers import sensor_menu
from dashboard.figures.models import noise_by_signal, selection_steps
from dashboard.figures.words import (
    degrees,
    model_in_words,
    model_title,
    number,
    percent,
    period_words,
    time_words,
)
from dashboard.pages.models import fitting, research
from dashboard.pages.page import Page
from dashboard.view import View

ACTIVATE = Form("activate")


def draw(view: View) -> Any:
    tab = view.query.get("tab", "learned")
    if tab not in TABS:
        raise NotFoundError(f"There is no tab {tab!r}.")
    return stack(
        heading("Models", view.farm, "What was learned, from what, and how the models compare."),
        tabs((title, view.url(tab=name), name == tab) for name, (title, _) in TABS.items()),
        *TABS[tab][1](view),
    )


def _learned(view: View) -> list[Any]:
    results, farm = view.results, view.farm
    fit = results.fit
    pm = pd.DataFrame([results.bank[signal].pm for signal in results.signals])
    pm.index = [farm.signal(signal).title for signal in results.signals]
    return [
        *model_notices(view, results),
        card(
            f"{model_title(fit)}, version {fit.version}",
            graph(noise_by_signal(view.theme, pm)),
            hint=f"Learned from {period_words(fit.period)}. PM is the "
            "indicator's root mean square in training: the lower, the smaller the fault it shows.",
            tools=download("Models", view.export("models")),
        ),
        _formulas(view),
        *research.model_cards(view),
        columns(_masks(results), _left_out(results), shape="wide-right"),
        model_limits(results),
    ]


def _formulas(view: View) -> Any:
    results, farm = view.results, view.farm
    turbine, signal = view.focus
    formulas = {each.member: each for each in results.model.formulas if each.signal == signal}
    formula = formulas.get(view.query.get("member", "")) or next(iter(formulas.values()))

    def member_row(member: str, pm: pd.Series) -> list[Any]:
        if member not in formulas:
            mean = member == results.bank.main
            words = "The mean of the members" if mean else "None: compared with the farm's median"
            return [member, words, degrees(pm.mean(), 2)]
        inputs = ", ".join(farm.signal(name).title for name in formulas[member].inputs)
        link = html.A(member, href=view.url(signal=signal, member=member))
        return [link, inputs, degrees(pm.mean(), 2)]

    members = results.bank.indicators[signal]
    rows = [member_row(name, each.pm) for name, each in members.items()]
    shown = list(members).index(formula.member) if len(rows) > 1 else None
    return card(
        f"The model of {farm.signal(signal).title}",
        table(["Member", "Inputs", "PM"], rows, numeric=[2], current=shown),
        stack(graph(selection_steps(view.theme, farm, formula)), _coefficients(view, formula))
        if formula.choices
        else html.P(model_in_words(results, turbine, signal)),
        tools=sensor_menu(view, signal),
    )


def _coefficients(view: View, formula: Formula) -> Any:
    pm = view.results.bank.indicators[formula.signal][formula.member].pm
    inputs = map(view.farm.signal, formula.inputs)
    head = ["Turbine", "Constant (°C)", *(f"× {each.title}" for each in inputs), "PM (°C)"]
    rows = [
        [turbine, *(f"{value:.4g}" for value in values), number(pm.get(turbine), 2)]
        for turbine, values in formula.coefficients.items()
    ]
    return table(head, rows, numeric=range(1, len(head)))


def _masks(results: Results) -> Any:
    totals = results.survey.totals().sum()
    rows = [
        [in_words(mask), f"{count:,}", percent(count / totals["recorded"], 1)]
        for mask, count in totals.items()
    ]
    return card(
        "Rows that each mask took",
        table(["Rows", "Count", "Share"], rows, numeric=[1, 2]),
        hint="Over all the data. An impossible or frozen value takes that sensor only.",
    )


def _left_out(results: Results) -> Any:
    rows = [
        [
            each.turbine or "All",
            in_words(each.component or "all"),
            period_words(each.period),
            each.reason,
        ]
        for each in results.model.left_out
    ]
    head = ["Turbine", "Component", "Period", "Reason"]
    return card("Left out of training", table(head, rows) if rows else html.P("No days."))


def _compare(view: View) -> list[Any]:
    active, rows = active_fits(view.store).values(), []
    for fit in current_fits(view.store).values() or [view.results.fit]:
        results = load_results(view.workspace, view.farm.name, fit.model)
        scores = farm_scorecard(results)
        use = badge("for study") if fit.as_published else ACTIVATE.button(fit.model, "Use", "quiet")
        rows.append(
            [
                html.A(
                    f"{model_title(fit)}, v{fit.version}", href=view.url(model=fit.model, tab=None)
                ),
                period_words(fit.period),
                degrees(pd.concat(results.bank[s].pm for s in results.signals).mean(), 2),
                number(scores.false_alert_rate),
                f"{len(scores.leads)} of {len(scores.scored)}",
                number(scores.warned_by_chance),
                f"{time_words(fit.time, view.farm.timezone)}, {fit.actor}",
                badge("✓ in use", "good") if fit in active else use,
            ]
        )
    head = ["Model", "Learned from", "Mean PM", "False alerts per turbine-year", "Failures warned"]
    return [
        card(
            "The latest version of each model",
            ACTIVATE(
                table([*head, "By chance", "Fitted", ""], rows, numeric=range(2, 6)),
                version=view.store.version(FITS),
            ),
            hint="Counted outside each model's training period, so compare models that learned "
            "from the same days. By chance: what the same alarms would warn, shifted at random in "
            "time. The model in use opens the alerts of its family.",
        )
    ]


TABS = {
    "learned": ("What was learned", _learned),
    "compare": ("Compare", _compare),
    "fit": ("Fit", lambda view: [fitting.fit_card(view), fitting.exclusions_card(view)]),
    **research.TABS,
}


def register(on: Callbacks) -> None:
    fitting.register(on)
    research.register(on)

    @on.form(ACTIVATE.name)
    def use(view: View, sent: Submitted) -> Done:
        activate(view.workspace, view.farm.name, sent.action, sent.edit)
        return Done(f"{sent.action} is now the active model.")


PAGE = Page("models", "Models", "diagram-3", draw, register, pickers=("model",))
