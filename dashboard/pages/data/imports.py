"""The history of a farm's imports, undoing a wrong one, and the farm's time zone."""

from typing import Any

from dash import html

from analytics.farm import in_words
from analytics.importing import PastImport, import_history, set_timezone, undo_import
from analytics.store import TIMEZONE
from analytics.words import listed
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, notice
from dashboard.components.forms import Form, row
from dashboard.components.long_table import Cell, long_table
from dashboard.components.rights import may_write
from dashboard.view import View
from dashboard.words import UNCHANGED, time_words
from dashboard.words.importing import on_the_page

UNDO, ZONE = Form("undo-import"), Form("farm-zone")


def draw(view: View) -> list[Any]:
    history = import_history(view.workspace, view.farm.name)
    asked = next((past for past in history if str(past.id) == view.query.get("undo")), None)
    rows = [_row(view, past, may_undo=len(history) > 1 and may_write()) for past in history]
    head = ["No.", f"Time ({view.farm.timezone})", "By", "Files", "What it did", ""]
    widths = {0: 90, 1: 150, 2: 100, 3: 200, 4: 340, 5: 70}
    return [
        card(
            "Imports",
            _question(view, asked) if asked and may_write() else None,
            long_table("imports", head, rows, numeric=[0], widths=widths),
            hint="Undoing an import brings back the values that it replaced. To take back a "
            "farm's only import, delete the farm on the Import page.",
        ),
        card(
            "Time zone",
            ZONE(
                row(
                    ZONE.text("zone", "The farm's time zone", view.farm.timezone),
                    ZONE.button("save", "Save time zone"),
                ),
                version=view.store.version(TIMEZONE),
            ),
            hint="Times are shown in it, and files that state no zone are read in it. Stored rows "
            "do not move: undo and repeat any import that was read in a wrong zone.",
        ),
    ]


def _row(view: View, past: PastImport, may_undo: bool) -> list[Any]:
    report, timezone = past.report, view.farm.timezone
    return [
        past.id,
        Cell(past.time.isoformat(timespec="seconds"), time_words(past.time, timezone)),
        past.actor,
        Cell(", ".join(report.files), listed(report.files, 4) or "From Python"),
        "\n".join([in_words(report.outcome), *map(on_the_page, report.notices)]),
        Cell("Undo", href=view.url(undo=past.id)) if may_undo else None,
    ]


def _question(view: View, past: PastImport) -> Any:
    cancel = html.A("Cancel", href=view.url(undo=None), className="btn btn-sm btn-quiet")
    warning = f"Remove the rows and log entries of import {past.id}, with any edits to them?"
    button = UNDO.button(str(past.id), f"Undo import {past.id}", "danger")
    return UNDO(notice(warning, "warning"), row(button, cancel))


def register(on: Callbacks) -> None:
    @on.form(ZONE.name)
    def save_zone(view: View, sent: Submitted) -> Done:
        before = view.farm.timezone
        zone = set_timezone(view.workspace, view.farm.name, sent.text("zone"), sent.edit)
        return Done(UNCHANGED if zone == before else f"The farm's time zone is now {zone}.")

    @on.form(UNDO.name)
    def undo(view: View, sent: Submitted) -> Done:
        notes = undo_import(view.workspace, view.farm.name, int(sent.action), sent.edit)
        return Done(" ".join([f"Import {sent.action} is undone.", *notes]), view.url(undo=None))
