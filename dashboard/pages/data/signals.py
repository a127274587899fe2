"""Correcting what each signal is, and describing the turbines."""

from dataclasses import replace
from typing import Any

from analytics.farm import Turbine
from analytics.importing.jobs.upkeep import amend_signals, describe_turbines
from analytics.importing.signals.mappings import corrected
from analytics.reports.jobs.exports import Source
from analytics.store.records.description import SIGNALS, TURBINES
from analytics.words import counted
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, table
from dashboard.components.drafts import FormValues
from dashboard.components.forms import Form, as_text, row
from dashboard.components.rights import for_operators
from dashboard.components.signal_table import signal_changes, signal_fields, signal_table
from dashboard.downloads import on_download, table_text
from dashboard.pages.data import renaming
from dashboard.view import View
from dashboard.words import UNCHANGED

SIGNAL, TURBINE = Form("signals"), Form("turbines")
_COLUMNS = {  # a field's label, and what it means when empty
    "type": ("Type", ""),
    "rated_kw": ("Rated power", "from the data"),
    "peer_group": ("Peer group", "the farm"),
}


def draw(view: View) -> list[Any]:
    farm = view.farm
    rows = [[each.name, *(_field(each, what) for what in _COLUMNS)] for each in farm.turbines]
    return [
        card(
            "Signals",
            SIGNAL(
                *signal_table(SIGNAL, view, farm.signals),
                row(SIGNAL.button("save", "Save signals")),
            ),
            hint="A unit says what the stored values are in. Download the mapping, and import it "
            "with another farm of this make to give that the same corrections.",
            tools=SIGNAL.download("Mapping", view.export("signals")),
        ),
        card(
            "Turbines",
            TURBINE(
                table(["Turbine", "Type", "Rated power (kW)", "Peer group"], rows),
                row(TURBINE.button("save", "Save turbines")),
            ),
            hint="A turbine is compared with the others of its peer group. Give each type its own.",
        ),
        for_operators(renaming.draw(view)),
    ]


def _field(turbine: Turbine, what: str) -> Any:
    (label, hint), name = _COLUMNS[what], turbine.name
    return TURBINE.text(f"{what}:{name}", f"{label} of {name}", getattr(turbine, what), hint, True)


def _edited(turbine: Turbine, sent: Submitted) -> Turbine:
    fields = {what: f"{what}:{turbine.name}" for what in _COLUMNS}
    typed: dict[str, Any] = {w: sent.text(f) for w, f in fields.items() if f in sent.changed}
    if "rated_kw" in typed:
        what = f"the rated power of {turbine.name}"
        typed["rated_kw"] = sent.number(fields["rated_kw"], what, "kW")
    return replace(turbine, **typed)


def _saved(count: int, noun: str) -> Done:
    if not count:
        return Done(UNCHANGED)
    return Done(f"Saved {counted(count, noun)}. Fit again on the Models page to learn with this.")


def _mapping_on_screen(view: View, values: FormValues) -> tuple[str, str]:
    """The mapping's name and text, with the table's corrections, saved or not."""
    farm = view.farm
    signals = corrected(farm.signals, signal_changes(values, farm.signals))
    source = Source(view.workspace, farm.name, None)
    source.farm = replace(farm, signals=tuple(signals))
    return f"{farm.name}-signals.csv", "".join(table_text([source], "signals"))


def register(on: Callbacks) -> None:
    renaming.register(on)
    on_download(on, SIGNAL, _mapping_on_screen)

    # Each save is merged with what is stored now, so its version guards only that moment.
    @on.form(SIGNAL.name)
    def save_signals(view: View, sent: Submitted) -> Done:
        edit = replace(sent.edit, expected=view.store.version(SIGNALS))
        sent.refuse_clashes(signal_fields(view.farm.signals))
        stored = view.farm.signals
        changes = signal_changes(sent.values, stored)
        saved = amend_signals(view.workspace, view.farm.name, changes, edit)
        return _saved(sum(signal not in stored for signal in saved), "signal")

    @on.form(TURBINE.name)
    def save_turbines(view: View, sent: Submitted) -> Done:
        edit = replace(sent.edit, expected=view.store.version(TURBINES))
        stored = view.farm.turbines
        sent.refuse_clashes(
            {f"{what}:{t.name}": as_text(getattr(t, what)) for t in stored for what in _COLUMNS}
        )
        turbines = [_edited(each, sent) for each in stored]
        changed = describe_turbines(view.workspace, view.farm.name, turbines, edit)
        return _saved(len(changed), "turbine")
