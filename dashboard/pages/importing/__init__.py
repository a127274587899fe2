"""How do I get my farm in? Drop files, check what was understood, import and analyze."""

from dataclasses import replace
from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, dcc, html, set_props
from flask import Response, request

from analytics.alarms import current_fits, refresh
from analytics.errors import WindwatchError
from analytics.fitting import analyze
from analytics.importing import ImportDraft, Upload, import_upload, preview_upload
from analytics.monitoring import prepare_pages
from analytics.progress import stage
from analytics.store import Job, Jobs, State, Workspace, checked_name
from analytics.words import counted
from dashboard.callbacks import Callbacks, Done, Submitted, explain
from dashboard.components.blocks import card, heading, icon, muted, notice, stack
from dashboard.components.rights import may_write
from dashboard.jobs import Ending, Task
from dashboard.pages.importing import farm_list, preview
from dashboard.pages.importing.preview import DRAFT
from dashboard.pages.page import Page
from dashboard.tray import BUSY_POLL, outcome, start_job
from dashboard.view import View, page_url
from dashboard.words.importing import error_on_the_page


def draw(view: View) -> Any:
    job, farm = _job(view), view.query.get("to")
    top = heading(
        f"Add files to {farm}" if farm else "Import",
        None,
        "SCADA exports, failure logs, status logs and descriptions of signals, as they are.",
    )
    if job and job.state not in (State.FAILED, State.CANCELLED):
        return stack(top, _progress(job))
    if not may_write():
        advice = notice("A viewer cannot import files. Ask an operator.")
        return stack(top, advice, farm_list.draw(view))
    upload = Upload(view.workspace, view.query["upload"]) if "upload" in view.query else None
    failure = _stopped(view, job) if job else None
    if upload and upload.files:
        return stack(top, failure, _drop_zone(more=True), preview.draw(view, upload))
    return stack(top, failure, _drop_zone(more=False), farm_list.draw(view))


def _job(view: View) -> Job | None:
    number = view.query.get("job", "")
    is_id = number.isdecimal() and len(number) < 12
    return Jobs(view.workspace.database).get(int(number)) if is_id else None


def _stopped(view: View, job: Job) -> Any:
    words = outcome(Jobs(view.workspace.database), job)
    return notice(words, "danger" if job.state is State.FAILED else "warning")


def _drop_zone(more: bool) -> Any:
    """Draw the place to drop files. `assets/upload.js` handles its events."""
    look = "quiet" if more else "primary"
    buttons = [
        html.Button("Choose files", value="files", className=f"btn btn-sm btn-{look} choose"),
        html.Button("Choose a folder", value="folder", className="btn btn-sm btn-quiet choose"),
    ]
    return html.Div(
        [
            icon("cloud-arrow-up"),
            html.Strong("Drop more files here" if more else "Drop files or a folder here"),
            None if more else muted("CSV, Excel, Parquet, zip or gz. Large files are fine."),
            html.Div(buttons, className="tools"),
            html.Div(id="upload-state", role="status"),
        ],
        id="drop",
        className="panel more" if more else "panel",
    )


def _progress(job: Job) -> Any:
    return card(
        job.title,
        dbc.Progress(id="import-bar", value=100 * job.share, label=job.title, hide_label=True),
        html.P(job.message, id="import-message"),
        dcc.Interval("import-tick", interval=BUSY_POLL),
        hint="The farm opens when this is done. It goes on if you leave this page.",
    )


def import_job(task: Task, upload: str) -> Ending:
    workspace = task.workspace
    importing, analysing = stage(task.progress, 0, 0.5), stage(task.progress, 0.5, 1)
    try:
        report = import_upload(workspace, Upload(workspace, upload), task.edit, importing)
    except WindwatchError as error:  # a job keeps only the text of its error
        raise WindwatchError(error_on_the_page(error)) from error
    workspace = workspace.following(report.farm)
    words = report.summary
    if report.notices and report.import_id:
        words += f" See {counted(len(report.notices), 'note')} under Data, Imports."
    try:
        if current_fits(workspace.farm(report.farm)):
            refresh(workspace, report.farm, analysing)
        else:
            analyze(workspace, report.farm, edit=task.edit, progress=analysing)
        prepare_pages(workspace, report.farm, analysing)
    except WindwatchError as error:  # the import itself is saved
        return f"{words} It cannot be analysed yet. {error}", page_url("data", report.farm)
    return words, page_url("farm", report.farm)


def check_target(workspace: Workspace, shown: ImportDraft, farm: str) -> str:
    """Say what the user must check, if `farm` is not the farm that the preview was `shown` for."""
    store = workspace.find(farm)
    if store and store.id != shown.farm_id:
        return f"Check that these files belong to {store.name}."
    if not store and shown.farm_id and farm == shown.farm:
        return (
            f"{farm} has been renamed or deleted. Give its new name, or import again to make a "
            "new farm."
        )
    return ""


def register(on: Callbacks) -> None:
    farm_list.register(on)
    preview.register(on)

    @on.route("write", "/upload/<key>", "PUT")
    def receive(view: View, key: str) -> Response:
        name, size, offset = (view.query.get(part, "") for part in ("name", "size", "offset"))
        if not (size.isdecimal() and offset.isdecimal()):
            raise WindwatchError("An upload needs a file's name, its size and the part's offset.")
        try:
            Upload(view.workspace, key).receive(name, int(size), int(offset), request.stream)
        except OSError as error:
            raise WindwatchError(explain(error)) from error
        return Response(status=204)

    @on.form(DRAFT.name)
    def submit(view: View, sent: Submitted) -> Done:
        upload = Upload(view.workspace, view.query.get("upload", ""))
        if sent.action == "discard":
            files = counted(len(upload.files), "file")
            sent.confirm(f"Discard {files}, and your corrections?", "Discard the upload")
            upload.discard()
            return Done(go=page_url("import"))
        old = preview.draft_of(view, upload)
        draft = preview.edited(old, sent, preview.signals_of(view, upload, old))
        checked_name(draft.farm)
        if draft.corrections != old.corrections:  # one that is refused must not be kept
            preview_upload(view.workspace, upload, draft)
        store = view.workspace.find(draft.farm)
        waiting = ""  # why the import cannot start yet
        draft = replace(draft, farm_id=store.id if store else None)
        if advice := check_target(view.workspace, old, draft.farm):
            waiting = f"Nothing is imported yet. {advice}"
        elif store:
            draft = replace(draft, confirmed=bool(sent.values.get("confirmed")))
            if not draft.confirmed and draft.doubts(preview_upload(view.workspace, upload, draft)):
                waiting = f"Nothing is imported yet. Confirm that these are {store.name}'s files."
        draft.save(upload)
        if sent.action != "import":
            return Done(go=view.url(job=None))
        if waiting:
            return Done(waiting, view.url(job=None))
        title = f"Importing {draft.farm}"
        started = start_job(view, sent.edit.actor, import_job, title, upload=upload.key)
        return replace(started, go=view.url(job=started.job))

    @on.read(
        Output("import-bar", "value"),
        Output("import-message", "children"),
        Input("import-tick", "n_intervals"),
        prevent_initial_call=True,
    )
    def follow(view: View, tick: int) -> tuple[float, str]:
        job = _job(view)
        if job is None or job.finished:
            link = job.link if job else ""
            set_props("import-tick", {"disabled": True})
            set_props("done", {"data": {"go": link, "at": f"{view.query.get('job')} {tick}"}})
        return (100 * job.share, job.message) if job else (0, "")


PAGE = Page("import", "Import", "cloud-arrow-up", draw, register, of_farm=False)
