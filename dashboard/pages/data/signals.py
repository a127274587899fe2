"""Correcting what each signal is, and describing the turbines."""

from typing import Any

from analytics.farm import Turbine
from analytics.words import counted
from analytics.workflows.importing.upkeep import amend_signals, describe_turbines
from analytics.workspace.records.description import SIGNALS, TURBINES
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, download, table
from dashboard.components.forms import Form, row
from dashboard.components.signal_table import signal_changes, signal_table
from dashboard.pages.data import renaming
from dashboard.view import View

SIGNAL, TURBINE = Form("signals"), Form("turbines")


def draw(view: View) -> list[Any]:
    farm = view.farm
    rows = [
        [
            each.name,
            TURBINE.text(f"type:{each.name}", f"Type of {each.name}", each.type, bare=True),
            TURBINE.text(
                f"kw:{each.name}",
                f"Rated power of {each.name}",
                each.rated_kw,
                "from the data",
                True,
            ),
            TURBINE.text(
                f"group:{each.name}",
                f"Peer group of {each.name}",
                each.peer_group,
                "the farm",
                True,
            ),
        ]
        for each in farm.turbines
    ]
    return [
        card(
            "Signals",
            SIGNAL(
                *signal_table(SIGNAL, view, farm.signals),
                row(SIGNAL.button("save", "Save signals")),
                version=view.store.version(SIGNALS),
            ),
            hint="A unit says what the stored values are in. Download the mapping, and import it "
            "with another farm of this make to give that the same corrections.",
            tools=download("Mapping", view.export("signals")),
        ),
        card(
            "Turbines",
            TURBINE(
                table(["Turbine", "Type", "Rated power (kW)", "Peer group"], rows),
                row(TURBINE.button("save", "Save turbines")),
                version=view.store.version(TURBINES),
            ),
            hint="A turbine is compared with the others of its peer group. Give each type its own.",
        ),
        renaming.draw(view),
    ]


def _saved(count: int, noun: str) -> Done:
    if not count:
        return Done("Nothing was changed.")
    return Done(f"Saved {counted(count, noun)}. Fit again on the Models page to learn with this.")


def register(on: Callbacks) -> None:
    renaming.register(on)

    @on.form(SIGNAL.name)
    def save_signals(view: View, sent: Submitted) -> Done:
        changes = signal_changes(sent.values)
        amend_signals(view.workspace, view.farm.name, changes, sent.edit)
        return _saved(len(changes), "signal")

    @on.form(TURBINE.name)
    def save_turbines(view: View, sent: Submitted) -> Done:
        turbines = [
            Turbine(
                name,
                sent.text(f"type:{name}"),
                sent.number(f"kw:{name}", f"the rated power of {name}"),
                sent.text(f"group:{name}"),
            )
            for name in view.farm.turbine_names
            if f"type:{name}" in sent.values
        ]
        changed = describe_turbines(view.workspace, view.farm.name, turbines, sent.edit)
        return _saved(len(changed), "turbine")
