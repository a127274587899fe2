"""Background jobs in the browser: starting them, and the tray that shows them on every page."""

import sqlite3
from pathlib import Path
from typing import Any

import dash_bootstrap_components as dbc
import diskcache
import multiprocess
from dash import ALL, DiskcacheManager, Input, Output, State, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from analytics.errors import WindwatchError
from analytics.workspace import Workspace
from analytics.workspace.files import when_free
from analytics.workspace.records import jobs as stored
from dashboard.callbacks import Callbacks, Done
from dashboard.components.blocks import icon
from dashboard.jobs import Body, name_of, run_job
from dashboard.view import View, page_url

BUSY_POLL, IDLE_POLL = 700, 4000  # milliseconds
CACHE_BYTES = 64 * 2**20

MOST_FINISHED = 2
_ICONS = {
    "done": "check-circle-fill",
    "failed": "exclamation-octagon-fill",
    "cancelled": "x-circle",
}


class _Cache(diskcache.Cache):
    def __init__(self, folder: Path | str, *more: Any) -> None:
        try:
            super().__init__(folder, *more, size_limit=CACHE_BYTES)
        except sqlite3.DatabaseError:
            self.close()  # diskcache leaves it open, and Windows deletes no open file
            raise


class Launcher(DiskcacheManager):
    """Runs Dash's background callbacks, but never kills one: only a job's row cancels it."""

    def __init__(self, workspace: Workspace) -> None:
        # A forked child can hang for ever once its parent has run torch or boosting.
        multiprocess.set_start_method("spawn", force=True)
        try:
            cache = _Cache(workspace.cache_folder)
        except sqlite3.DatabaseError:  # damaged, and nothing in it is needed
            for path in workspace.cache_folder.glob("cache.db*"):
                when_free(path, path.unlink)
            cache = _Cache(workspace.cache_folder)
        super().__init__(cache)

    def terminate_job(self, job: object) -> None:
        multiprocess.active_children()  # reaps those that have ended


def start_job(view: View, actor: str, body: Body, title: str, **arguments: Any) -> Done:
    """Queue a job, or join the same work if somebody has asked for it already."""
    jobs = stored.Jobs(view.workspace.database)
    job_id, new = jobs.submit(name_of(body), arguments, view.farm_name or "", title, actor)
    return Done(job=job_id) if new else Done("That is running already.")


def tray() -> html.Div:
    return html.Div(
        [
            html.Div(id="tray", role="status"),
            dcc.Store("tray-shown"),
            dcc.Store("job-request"),
            dcc.Store("job-ended"),
            dcc.Interval("poll", interval=IDLE_POLL),
        ]
    )


def register(on: Callbacks) -> None:
    folder = str(on.workspace.folder)
    jobs = stored.Jobs(on.workspace.database)

    @on.register(
        "write",
        Output("job-ended", "data"),
        Input("job-request", "data"),
        background=True,
        prevent_initial_call=True,
    )
    def work(job_id: int) -> int:
        run_job(folder, job_id)
        return job_id

    @on.read(
        Output("tray", "children"),
        Output("tray-shown", "data"),
        Output("poll", "interval"),
        Output("revision", "data"),
        Input("poll", "n_intervals"),
        Input("done", "data"),
        Input("view", "modified_timestamp"),
        State("tray-shown", "data"),
    )
    def poll(view: View, _tick: int, _done: object, _drawn: int, shown: object) -> tuple[Any, ...]:
        try:
            current, revision = jobs.shown(), {"farm": view.farm_name, "revision": view.revision}
        except WindwatchError:  # the page says what is wrong with the database
            raise PreventUpdate from None
        older = [job for job in current if job.finished][:-MOST_FINISHED]
        current = [job for job in current if job not in older]  # cards cover the page
        states = [[job.id, job.state.value] for job in current]
        busy = [job for job in current if not job.finished]
        interval = BUSY_POLL if busy else IDLE_POLL
        if states != shown:
            return [_card(jobs, job) for job in current], states, interval, revision
        for job in busy:  # in place, so that the Cancel button stays under the pointer
            set_props(f"job-{job.id}-bar", {"value": 100 * job.share})
            set_props(f"job-{job.id}-message", {"children": job.message})
        return no_update, no_update, no_update, revision

    @on.write(Input({"job": ALL, "action": ALL}, "n_clicks"))
    def act(view: View, _clicks: list[int]) -> None:
        if not ctx.triggered[0]["value"]:
            raise PreventUpdate
        job_id = ctx.triggered_id["job"]
        if ctx.triggered_id["action"] == "cancel":
            jobs.end(job_id, stored.State.CANCELLED, "Cancelled.")
        else:
            jobs.dismiss(job_id)
        set_props("poll", {"n_intervals": -job_id})


def outcome(jobs: stored.Jobs, job: stored.Job) -> list[Any]:
    """A job's message and link. One that stopped after it saved an import says so."""
    stopped = job.state in (stored.State.CANCELLED, stored.State.FAILED)
    message, words, link = job.message, "Open", job.link
    if stopped and (saved := jobs.saved_import(job.id)):
        cause = "Only the analysis was cancelled."
        if job.state is stored.State.FAILED:
            cause = f"The analysis failed. {job.message}"
        message = f"The data is already saved in {saved.farm}, as import {saved.id}. {cause}"
        words, link = "Undo the import", page_url("data", saved.farm, tab="imports", undo=saved.id)
        if saved.is_only:
            words, link = "To undo it, delete the farm", page_url("import", delete=saved.farm)
    return [message, " ", html.A(words, href=link) if link else None]


def _card(jobs: stored.Jobs, job: stored.Job) -> html.Div:
    action = "dismiss" if job.finished else "cancel"
    button = dbc.Button(action.title(), {"job": job.id, "action": action}, size="sm", color="quiet")
    message, *link = outcome(jobs, job)
    return html.Div(
        [
            html.Div(
                [icon(_ICONS.get(job.state, "hourglass-split")), html.Strong(job.title), button],
                className="job-head",
            ),
            None
            if job.finished
            else dbc.Progress(
                id=f"job-{job.id}-bar", value=100 * job.share, label=job.title, hide_label=True
            ),
            html.P([html.Span(message, id=f"job-{job.id}-message"), *link]),
        ],
        className=f"job job-{job.state}",
    )
