"""What was understood of some uploaded files, and the form that corrects it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import pandas as pd
from dash import Input, Output, State, dcc, html

from analytics.errors import WindwatchError
from analytics.farm import Role, Signal, in_words
from analytics.importing.jobs.previewing import FilePreview, Preview
from analytics.importing.jobs.uploading import ImportDraft, preview_upload
from analytics.importing.options import DATE_ORDERS, DECIMAL_MARKS
from analytics.importing.records import Upload
from analytics.importing.tables.layouts import TableKind
from analytics.store.measurements.imports import MAX_NAME
from analytics.words import counted, listed
from dashboard.callbacks import Callbacks, Submitted
from dashboard.components.blocks import badge, card, muted, notice, stack, table
from dashboard.components.forms import Form, row
from dashboard.components.signal_table import signal_changes, signal_table
from dashboard.view import View
from dashboard.words.importing import error_on_the_page, on_the_page

DRAFT = Form("draft", shared=False)  # a further file may change a guess that the user has corrected
MOST_FILES, MOST_COLUMNS = 25, 8
_AUTOMATIC = "automatic"
_KINDS = {
    _AUTOMATIC: "As its columns say",
    TableKind.FAILURE_LOG.value: "Failure log",
    TableKind.DESCRIPTION.value: "Description of signals",
    TableKind.SKIPPED.value: "Leave it out",
}
_CHOICES = {
    "date_order": ("Date order", DATE_ORDERS),
    "decimal": ("Numbers have a", DECIMAL_MARKS),
    "stamps_at_end": ("Times mark each period's", {"start": "start", "end": "end"}),
    "override_timezone": (
        "A zone that a file states",
        {"used": "is used", "ignored": "is ignored"},
    ),
}
_TEXTS = {
    "turbine": "Turbine, if files name none",
    "turbine_column": "Turbine column",
    "time_column": "Time column",
    "encoding": "Encoding",
    "separator": "Separator",
    "turbine_names": "More turbine names (found=right, …)",
}
_YES_OR_NO = {"stamps_at_end": ("start", "end"), "override_timezone": ("used", "ignored")}
TITLE, DESTINATION, AS_DRAWN = "import-title", "import-destination", "import-as-drawn"
MOST_TURBINES = 100
_FIELD, _UNDECIDED = "turbine:", "no turbine chosen"


def draft_of(view: View, upload: Upload) -> ImportDraft:
    """As last saved; at first, for the farm that the user came from, or one of a free name."""
    draft = ImportDraft.of(upload)
    if draft.farm:
        return draft
    paths = [PurePosixPath(file.name) for file in upload.files]
    folders = [path.parts[0] for path in paths if path.parent.name]
    archives = [path.stem for path in paths if path.suffix == ".zip"]
    stem = next(iter([*folders, *archives]), "").strip("./ ")[: MAX_NAME - 4]
    names = (f"{stem or 'My farm'} {n}".removesuffix(" 1") for n in range(1, 1000))
    free = next(name for name in names if not view.workspace.find(name))
    if store := view.workspace.find(view.query.get("to", "")):
        draft = replace(draft, farm=store.name, farm_id=store.id)
        draft.save(upload)  # the farm may be renamed before the form is sent
        return draft
    return replace(draft, farm=view.query.get("to") or free)


def signals_of(view: View, upload: Upload, draft: ImportDraft) -> Sequence[Signal]:
    with suppress(WindwatchError):  # the page shows why
        return preview_upload(view.workspace, upload, draft).signals
    return ()


def edited(draft: ImportDraft, sent: Submitted, signals: Sequence[Signal]) -> ImportDraft:
    options: dict[str, Any] = {name: sent.text(name) for name in (*_CHOICES, *_TEXTS)}
    options = {name: value for name, value in options.items() if value not in ("", _AUTOMATIC)}
    options |= {n: options[n] == yes for n, (_, yes) in _YES_OR_NO.items() if n in options}
    kinds = {
        field.removeprefix("file:"): "" if kind == _AUTOMATIC else kind
        for field, kind in sent.values.items()
        if field.startswith("file:")
    }
    changes = signal_changes(sent.values, signals)
    return ImportDraft(
        farm=sent.text("farm"),
        timezone=sent.text("timezone"),
        options=options,
        kinds=draft.kinds | kinds,
        corrections=draft.corrections
        | {name: draft.corrections.get(name, {}) | own for name, own in changes.items()},
        turbines=_edited_names(draft.turbines, sent),
        refusal=draft.refusal if sent.text("farm") == draft.farm else "",
    )


def _edited_names(names: Mapping[str, str], sent: Submitted) -> dict[str, str]:
    """By the name found, the right one."""
    typed = {f.removeprefix(_FIELD): sent.text(f) for f in sent.values if f.startswith(_FIELD)}
    return {
        found: right
        for found, right in {**names, **typed}.items()
        if right not in ("", found, _UNDECIDED)
    }


def draw(view: View, upload: Upload) -> Any:
    draft, problems = draft_of(view, upload), []
    try:
        found = preview = preview_upload(view.workspace, upload, draft)
        if draft.turbines:
            found = preview_upload(view.workspace, upload, replace(draft, turbines={}))
    except WindwatchError as error:
        found = preview = Preview([], [], [], [])
        problems = [error_on_the_page(error)]
    problems += [error_on_the_page(f.error) for f in preview.files if f.error and f.blocks][:3]
    if not problems and not preview.signals:
        problems = ["None of these files holds measurements. Add the farm's SCADA exports."]
    return DRAFT(
        stack(
            _summary(DRAFT, view, draft, preview, problems),
            _turbines(DRAFT, found, preview, draft.turbines),
            _files(upload, draft, preview),
            _settings(draft, preview),
            _first_rows(preview),
            card(
                "Signals",
                *signal_table(DRAFT, view, preview.signals),
                hint="Component temperatures are watched for heat; the others help to explain "
                "them. You can also correct them later, on the farm's Data page.",
                tools=DRAFT.button("signals", "Apply", "quiet"),
            )
            if preview.signals
            else None,
        )
    )


def _summary(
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


def destination(view: View, name: str) -> Any:
    if store := view.workspace.find(name.strip()):
        return notice(
            f"{store.name} exists already. These files will be added to it, and replace its "
            "values at the same times. For a new farm, type another name."
        )
    return html.P("These files will make a new farm.")


def _turbines(form: Form, found: Preview, preview: Preview, names: Mapping[str, str]) -> Any:
    """`found` is the preview before `names` correct it."""
    measured, logged = found.measured_turbines, found.only_logged
    if not measured and not logged:
        return None
    asks = found.has_foreign_log
    fields = [
        form.text(_FIELD + name, f"Name of {name}", names.get(name, name))
        for name in measured[:MOST_TURBINES]
    ]
    matches = []
    for name in logged[:MOST_TURBINES]:
        label, right = f"{name} in the log is", names.get(name)
        if asks:
            known = dict.fromkeys(filter(None, [*preview.turbines, right]))
            options = {_UNDECIDED: "Not chosen"} | {each: each for each in known}
            matches.append(form.choice(_FIELD + name, label, options, right or _UNDECIDED))
        else:
            matches.append(form.text(_FIELD + name, label, right or name))
    new = [name for name in preview.measured_turbines if name not in preview.farm_turbines]
    unanswered = [name for name in logged if name not in names]
    question = (
        f"A log names {listed(unanswered)}, but the measurements name {listed(preview.turbines)}. "
        "Which is which? Entries without a turbine are kept, but are not used."
    )
    hidden = len(measured) + len(logged) - len(fields) - len(matches)
    return card(
        "Turbines",
        row(*fields) if fields else None,
        html.P(f"New to the farm: {listed(new)}.") if new and preview.farm_turbines else None,
        notice(question, "warning") if asks and unanswered else None,
        html.Div(row(*matches), className="live") if matches else None,
        muted(f"And {counted(hidden, 'more turbine')}.") if hidden else None,
        hint="Correct any name that is wrong. A long file may hold more turbines than its first "
        "rows show; you can also rename them later, on the farm's Data page.",
        tools=form.button("turbines", "Apply", "quiet"),
    )


def _files(upload: Upload, draft: ImportDraft, preview: Preview) -> Any:
    inside: dict[str, list[FilePreview]] = {file.shown_name: [] for file in upload.files}
    for found in preview.files:
        inside[found.origin].append(found)
    names = sorted(inside, key=lambda name: not any(found.blocks for found in inside[name]))
    rows = []
    for name in names[:MOST_FILES]:
        choice = DRAFT.choice(
            f"file:{name}",
            f"Read {name} as",
            _KINDS,
            draft.kinds.get(name) or _AUTOMATIC,
            bare=True,
        )
        cells = [_file_cells(found) for found in inside[name][:MOST_FILES]]
        first, *rest = cells or [[name, badge("left out"), "", ""]]
        rows += [[*first, choice], *([*more, ""] for more in rest)]
    return card(
        counted(len(names), "file"),
        html.Div(
            table(["File", "Taken for", "Layout", "Turbines", "Read as"], rows), className="live"
        ),
        muted(f"And {len(names) - MOST_FILES:,} more.") if len(names) > MOST_FILES else None,
    )


def _file_cells(found: FilePreview) -> list[Any]:
    if found.error:
        mark = badge("problem", "danger") if found.blocks else badge("skipped")
        return [found.name, mark, muted(error_on_the_page(found.error)), ""]
    columns = {"times": found.time_column, "turbines": found.turbine_column}
    layout = [
        found.layout,
        *(f"{what} taken from “{name}”" for what, name in columns.items() if name),
    ]
    words = ", ".join(filter(None, layout))
    return [found.name, badge(found.kind, "accent"), words, listed(found.turbines, 4)]


def _settings(draft: ImportDraft, preview: Preview) -> Any:
    given = dict(draft.options)
    given |= {name: words[given[name]] for name, words in _YES_OR_NO.items() if name in given}
    fields = [
        DRAFT.choice(name, words, {_AUTOMATIC: "Automatic"} | options, given.get(name, _AUTOMATIC))
        for name, (words, options) in _CHOICES.items()
    ]
    fields += [DRAFT.text(name, words, given.get(name)) for name, words in _TEXTS.items()]
    content = [
        html.Summary("How to read the files"),
        html.Div(row(*fields, DRAFT.button("settings", "Apply", "quiet")), className="live"),
    ]
    is_open = bool(given) or any(file.blocks for file in preview.files)
    return html.Details(content, open=is_open, className="panel reading")


def _first_rows(preview: Preview) -> Any:
    """Of the first table of measurements, so that a wrong date order or decimal mark shows."""
    found = next(
        (f for f in preview.files if f.kind is TableKind.MEASUREMENTS and len(f.rows)), None
    )
    if found is None:
        return None
    telling = {Role.POWER: 0, Role.WIND_SPEED: 0, Role.AMBIENT_TEMPERATURE: 1, Role.TEMPERATURE: 2}
    signals = [signal for signal in preview.signals if signal.name in found.rows]
    signals.sort(key=lambda signal: (not signal.is_input, telling.get(signal.role, 3)))
    signals = signals[:MOST_COLUMNS]
    rows = [
        [
            html.Span(turbine, className="nowrap"),
            html.Span(f"{time.day} {time:%b %Y %H:%M:%S}", className="nowrap"),
            *("" if pd.isna(own[s.name]) else f"{own[s.name]:.7g}" for s in signals),
        ]
        for (turbine, time), own in found.rows.iterrows()
    ]
    head = [f"{signal.title} ({signal.unit})".removesuffix(" ()") for signal in signals]
    return card(
        "First rows, as read",
        table(["Turbine", "Time (UTC)", *head], rows, numeric=range(2, len(head) + 2)),
        hint=found.name,
    )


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
