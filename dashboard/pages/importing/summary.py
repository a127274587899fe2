"""Which farm some uploaded files go to, and whether they are ready."""

from collections.abc import Sequence
from typing import Any

from dash import Input, Output, State, dcc, html

from analytics.farm import in_words
from analytics.importing.jobs.previewing import Preview
from analytics.importing.jobs.uploading import ImportDraft
from analytics.words import counted, listed
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import card, notice
from dashboard.components.forms import Form, row
from dashboard.view import View
from dashboard.words.importing import on_the_page

TITLE, DESTINATION, AS_DRAWN = "import-title", "import-destination", "import-as-drawn"


def destination(view: View, name: str) -> Any:
    if store := view.workspace.find(name.strip()):
        return notice(
            f"{store.name} exists already. These files will be added to it, and replace its "
            "values at the same times. For a new farm, type another name."
        )
    return html.P("These files will make a new farm.")


def register(on: Callbacks, form: Form) -> None:
    @on.read(
        Output(TITLE, "children"),
        Output(DESTINATION, "children"),
        Input(form.id("farm"), "value"),
        State(AS_DRAWN, "data"),
        prevent_initial_call=True,
    )
    def follow_name(view: View, typed: str | None, drawn: list[str]) -> tuple[str, Any]:
        """The rest of the preview is still of the farm that it was drawn for."""
        (farm, title), name = drawn, (typed or "").strip()
        store = view.workspace.find(name)
        if store != view.workspace.find(farm):
            title = f"Add to {store.name}?" if store else "A new farm?"
            title += " Press Enter to check the files"
        return title, destination(view, name)


def draw(
    form: Form, view: View, draft: ImportDraft, preview: Preview, problems: Sequence[str]
) -> Any:
    store = view.workspace.find(draft.farm)
    watched = [signal for signal in preview.signals if signal.is_monitored]
    parts = dict.fromkeys(in_words(signal.component).lower() for signal in watched)
    found = (
        f"{counted(len(preview.signals), 'signal')}, of which {len(watched)} will be watched"
        f"{f': {listed(parts, 16)}' if parts else ''}. Turbines so far: {listed(preview.turbines)}."
    )
    title, confirmation, zone = "Ready to import", None, "such as Europe/Paris"
    if store:
        title, zone = f"Ready to add to {store.name}", f"the farm's: {preview.farm_timezone}"
    if store and (doubts := draft.doubts(preview)):
        title = title if draft.confirmed else f"Do these files belong to {store.name}?"
        words = f"Yes, these files belong to {store.name}"
        confirmation = notice(
            [*map(html.P, doubts), form.switch("confirmed", words, draft.confirmed)],
            "warning",
        )
    title = "Not ready yet" if problems else title
    return card(
        [html.Span(title, TITLE), dcc.Store(AS_DRAWN, data=[draft.farm, title])],
        *(notice(problem, "danger") for problem in problems),
        html.Div(destination(view, draft.farm), DESTINATION),
        confirmation,
        html.P(found) if preview.signals else None,
        row(
            form.text("farm", "Farm, new or existing", draft.farm),
            form.text("timezone", "Time zone of the files", draft.timezone, zone),
            form.button("import", "Import and analyze"),
            form.button("discard", "Discard", "quiet"),
        ),
        html.Ul([html.Li(on_the_page(each)) for each in preview.notices], className="notes")
        if preview.notices
        else None,
        hint="From the first rows of each file. The farm is not changed until you import.",
    )
