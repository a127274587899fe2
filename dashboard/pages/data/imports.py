"""The history of a farm's imports, and undoing a wrong one."""

from typing import Any

from dash import html

from analytics.farm import in_words
from analytics.words import listed
from analytics.workflows.importing.upkeep import PastImport, import_history, undo_import
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import card, muted, notice, table
from dashboard.components.forms import Form, row
from dashboard.components.import_words import on_the_page
from dashboard.figures.words import time_words
from dashboard.view import View

UNDO = Form("undo-import")
MOST_ROWS = 100


def draw(view: View) -> list[Any]:
    history = import_history(view.workspace, view.farm.name)
    shown = history[:MOST_ROWS]
    asked = next((past for past in shown if str(past.id) == view.query.get("undo")), None)
    rows = [
        [
            past.id,
            html.Span(time_words(past.time, view.farm.timezone), className="nowrap"),
            past.actor,
            listed(past.report.files, 4) or muted("From Python"),
            [
                in_words(past.report.outcome),
                html.Ul([html.Li(on_the_page(n)) for n in past.report.notices], className="notes"),
            ],
            html.A("Undo", href=view.url(undo=past.id), className="to-top") if history[1:] else "",
        ]
        for past in shown
    ]
    head = ["No.", f"Time ({view.farm.timezone})", "By", "Files", "What it did", ""]
    return [
        card(
            "Imports" if shown == history else f"The latest {MOST_ROWS} imports",
            _question(view, asked) if asked else None,
            table(head, rows, current=shown.index(asked) if asked else None),
            hint="Undoing an import brings back the values that it replaced. To take back a "
            "farm's only import, delete the farm on the Import page.",
        )
    ]


def _question(view: View, past: PastImport) -> Any:
    cancel = html.A("Cancel", href=view.url(undo=None), className="btn btn-sm btn-quiet")
    warning = f"Remove the rows and log entries of import {past.id}, with any edits to them?"
    button = UNDO.button(str(past.id), f"Undo import {past.id}", "danger")
    return UNDO(notice(warning, "warning"), row(button, cancel))


def register(on: Callbacks) -> None:
    @on.form(UNDO.name)
    def undo(view: View, sent: Submitted) -> Done:
        notes = undo_import(view.workspace, view.farm.name, int(sent.action), sent.edit)
        return Done(" ".join([f"Import {sent.action} is undone.", *notes]), view.url(undo=None))
