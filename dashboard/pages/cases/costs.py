"""The costs that alerts show, and that the cost avoided rests on."""

from contextlib import suppress
from dataclasses import asdict, fields, replace
from typing import Any

from dash import html

from analytics.alarms.jobs.results import NotAnalysedError
from analytics.alerts.records import read_alerts
from analytics.errors import WindwatchError
from analytics.evaluation.jobs.cases import save_costs
from analytics.farm import in_words
from analytics.planning.costs import Cost, cost_of
from analytics.planning.records import COSTS, read_costs
from analytics.production.jobs.energy import energy_price
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import badge, card, muted, table
from dashboard.components.forms import Form, as_text, row
from dashboard.view import View
from dashboard.words import UNCHANGED, component_words

FORM = Form("costs")


def _components(view: View) -> list[str]:
    """A model may watch a component that has no sensor."""
    names = [each.name for each in view.farm.components]
    names += [failure.component for failure in view.farm.failures]
    names += [a.component for a in read_alerts(view.store) if not a.kind.is_silence]
    with suppress(NotAnalysedError):
        names += [each.name for model in view.models for each in model.components]
    return list(dict.fromkeys(names))


def _fields(view: View) -> dict[str, dict[str, float]]:
    """By component, each field's stored amount."""
    entered = read_costs(view.store)
    return {
        name: {f"{kind} {name}": float(n) for kind, n in asdict(cost_of(name, entered)).items()}
        for name in _components(view)
    }


def _state(entered: Cost | None) -> Any:
    if entered is None:
        return badge("assumed")
    # Such costs are refused now, but an older workspace may hold them.
    return (
        badge("repair over replacement", "warning") if entered.repair > entered.replacement else ""
    )


def draw(view: View) -> list[Any]:
    entered, price = read_costs(view.store), energy_price(view.workspace, view.farm.name)
    rows = [
        [
            component_words(name) or "No component",
            *(
                FORM.text(field, f"{in_words(name)}, {field.split()[0]}", amount, bare=True)
                for field, amount in amounts.items()
            ),
            _state(entered.get(name)),
        ]
        for name, amounts in _fields(view).items()
    ]
    head = [f"{kind.name.title()} ({price.symbol})" for kind in fields(Cost)]
    where = html.A("Production page", href=view.link("production"))
    return [
        card(
            "Costs",
            FORM(
                table(["Component", *head, ""], rows, numeric=[1, 2, 3]),
                row(FORM.button("save", "Save costs")),
            ),
            muted(f"Energy is valued at {price}. Set that and the currency on the ", where, "."),
            hint="A replacement follows a failure, and a repair is made in time. Each alert shows "
            "these costs, and the cost avoided is worked out from them. Assumed costs are round "
            "placeholders for a turbine of 2 MW, and are not converted to your currency.",
        )
    ]


def register(on: Callbacks) -> None:
    @on.form(FORM.name)
    def save(view: View, sent: Submitted) -> Done:
        edit = replace(sent.edit, expected=view.store.version(COSTS))  # merged with what is stored
        stored, symbol = _fields(view), energy_price(view.workspace, view.farm.name).symbol
        sent.refuse_clashes({f: as_text(n) for own in stored.values() for f, n in own.items()})

        def typed(field: str, name: str) -> float:
            what = f"the {field.split()[0]} cost of the {in_words(name).lower()}"
            if (amount := sent.number(field, what, symbol)) is None:
                raise WindwatchError(f"{in_words(what)} is empty. Give a number, or 0.")
            return amount

        changed = {
            name: Cost(*(typed(f, name) if f in sent.changed else n for f, n in own.items()))
            for name, own in stored.items()
            if own.keys() & sent.changed.keys()
        }
        saved = save_costs(view.workspace, view.farm.name, changed, edit)
        return Done("The costs are saved." if saved else UNCHANGED)
