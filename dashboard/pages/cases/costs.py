"""The costs that the hypothetical savings rest on."""

from contextlib import suppress
from dataclasses import asdict, fields
from typing import Any

from analytics.errors import WindwatchError
from analytics.evaluation.savings import Cost, cost_of
from analytics.farm import in_words
from analytics.workflows.detection.cases import save_costs
from analytics.workflows.detection.results import NotAnalysedError
from analytics.workspace.records.studies import COSTS, read_costs
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import badge, card, table
from dashboard.components.forms import Form, row
from dashboard.view import View

FORM = Form("costs")


def _components(view: View) -> list[str]:
    logged = (failure.component for failure in view.farm.failures)
    names = [*(each.name for each in view.farm.components), *logged]
    with suppress(NotAnalysedError):  # a model may watch a component that has no sensor
        names += [each.name for each in view.results.components]
    return list(dict.fromkeys(names))


def draw(view: View) -> list[Any]:
    entered = read_costs(view.store)
    rows = [
        [
            in_words(name or "whole turbine"),
            *(
                FORM.text(f"{kind} {name}", f"{in_words(name)}, {kind}", float(amount), bare=True)
                for kind, amount in asdict(cost_of(name, entered)).items()
            ),
            "" if name in entered else badge("assumed"),
        ]
        for name in _components(view)
    ]
    return [
        card(
            "Costs",
            FORM(
                table(["Component", "Replacement (€)", "Repair (€)", "Inspection (€)", ""], rows),
                row(FORM.button("save", "Save costs")),
                version=view.store.version(COSTS),
            ),
            hint="A warned failure saves (replacement − repair) × lead days / 60. A miss costs the "
            "replacement, and a false alert an inspection. The result is hypothetical.",
        )
    ]


def register(on: Callbacks) -> None:
    @on.form(FORM.name)
    def save(view: View, sent: Submitted) -> Done:
        entered, changed = read_costs(view.store), {}
        for name in _components(view):
            amounts = [sent.number(f"{kind.name} {name}", "a cost") for kind in fields(Cost)]
            if None in amounts:
                raise WindwatchError(f"A cost of {in_words(name)} is empty. Give a number, or 0.")
            if (cost := Cost(*(amount or 0 for amount in amounts))) != cost_of(name, entered):
                changed[name] = cost
        save_costs(view.workspace, view.farm.name, changed, sent.edit)
        return Done("The costs are saved.")
