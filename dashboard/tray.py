"""Background jobs in the browser: starting them, and the tray that shows them on every page."""

import sqlite3
from collections import Counter
from pathlib import Path
from threading import Timer
from typing import Any

import dash_bootstrap_components as dbc
import diskcache
import multiprocess
from dash import ALL, DiskcacheManager, Input, Output, State, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate
from flask import current_app

from analytics import store
from analytics.errors import WindwatchError
from analytics.store import Workspace, when_free
from dashboard.callbacks import Callbacks, Done
from dashboard.components.blocks import icon, muted
from dashboard.job_cache import cache_entry
from dashboard.jobs import Body, Ending, name_of, run_job
from dashboard.view import View, page_url

BUSY_POLL, IDLE_POLL = 700, 4000  # milliseconds
BROWSER_WAIT = 3.0  # seconds
LAUNCHER = "windwatch-launcher"  # its name among Flask's extensions
CACHE_BYTES = 64 * 2**20
# With a write-ahead log, SQLite before 3.51.3 can damage a file that two processes write.
# Nothing here needs to outlast a power cut, so no write waits for the disk.
_SQLITE_SETTINGS = {"sqlite_journal_mode": "delete", "sqlite_synchronous": 0}
FROM_CACHE = "The data, settings and code are unchanged, so this result is from the cache."

_ICONS = {
    "done": "check-circle-fill",
    "cached": "check-circle",
    "failed": "exclamation-octagon-fill",
    "cancelled": "x-circle",
}
_ACTIONS = {"cancel": "Cancel", "force": "Compute again", "dismiss": "Dismiss"}


class _Cache(diskcache.Cache):
    """The file through which Dash hands over its background callbacks. It holds no results."""

    def __init__(self, folder: Path | str, *more: Any) -> None:
        try:
            super().__init__(folder, *more, size_limit=CACHE_BYTES, **_SQLITE_SETTINGS)
        except sqlite3.DatabaseError:
            self.close()  # diskcache leaves it open, and Windows deletes no open file
            raise

    def drop_tag_index(self) -> None:
        """Do nothing, as there is none. diskcache tries at each opening, and waits for no lock."""


def open_cache(workspace: Workspace) -> diskcache.Cache:
    """Open the cache. A damaged one is deleted first: nothing in it is needed."""
    try:
        return _Cache(workspace.cache_folder)
    except sqlite3.DatabaseError:
        for path in workspace.cache_folder.glob("cache.db*"):
            when_free(path, path.unlink)
        return _Cache(workspace.cache_folder)


class Launcher(DiskcacheManager):
    """Runs Dash's background callbacks, but never kills one: only a job's row cancels it."""

    def __init__(self, workspace: Workspace) -> None:
        # A forked child can hang for ever once its parent has run torch or boosting.
        multiprocess.set_start_method("spawn", force=True)
        super().__init__(open_cache(workspace))
        self._folder = str(workspace.folder)
        self._awaited: dict[int, Timer] = {}

    def expect(self, job_id: int) -> None:
        """Start the job here unless the browser soon asks for it: its tab may have closed."""
        timer = self._awaited[job_id] = Timer(BROWSER_WAIT, self._start, [job_id])
        timer.daemon = True
        timer.start()

    def call_job_fn(self, key: str, job_fn: Any, args: list[int], context: Any) -> Any:
        if timer := self._awaited.pop(args[0], None):
            timer.cancel()
        return super().call_job_fn(key, job_fn, args, context)

    def terminate_job(self, job: object) -> None:
        multiprocess.active_children()  # reaps those that have ended

    def _start(self, job_id: int) -> None:
        """Start a process. Should the browser ask after all, only one of the two takes the job."""
        self._awaited.pop(job_id, None)
        multiprocess.Process(target=run_job, args=(self._folder, job_id)).start()


def start_job(
    view: View, actor: str, body: Body, title: str, known: Ending | None = None, **arguments: Any
) -> Done:
    """Serve a job from the cache, join the same work if it is under way, or else queue it.

    `known` is its ending, if the caller has found the result up to date by itself.
    """
    entry = cache_entry(view.workspace, body, arguments)
    cached = known or (entry.read() if entry else None)
    jobs, farm = store.Jobs(view.workspace.database), view.farm_name or ""
    job_id, new = jobs.submit(name_of(body), arguments, farm, title, actor, cached=cached)
    if not new:
        return Done("That is running already.")
    return Done(FROM_CACHE) if cached else Done(job=_launched(job_id))


def last_request(view: View, body: Body) -> dict[str, Any]:
    """The arguments of the farm's latest such job, if it is recent.

    Its form shows them, so what was typed is still there if the job fails or is cancelled.
    """
    jobs = store.Jobs(view.workspace.database).recent(name_of(body), view.farm_name or "")
    return jobs[0].arguments if jobs else {}


def _launched(job_id: int) -> int:
    current_app.extensions[LAUNCHER].expect(job_id)
    return job_id


def tray() -> html.Div:
    """The jobs, and the short message that follows a form."""
    jobs = [html.Summary(id="tray-summary"), html.Div(id="tray", role="status")]
    return html.Div(
        [
            dbc.Toast(id="toast", is_open=False, duration=6000),
            html.Details(jobs, id="jobs", open=True),
            dcc.Store("tray-shown"),
            dcc.Store("job-request"),
            dcc.Store("job-ended"),
            dcc.Interval("poll", interval=IDLE_POLL),
        ],
        id="corner",
    )


def register(on: Callbacks) -> None:
    folder = str(on.workspace.folder)
    jobs = store.Jobs(on.workspace.database)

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
        states = [[job.id, job.state.value] for job in current]
        busy = [job for job in current if not job.finished]
        interval = BUSY_POLL if busy else IDLE_POLL
        if states != shown:
            set_props("tray-summary", {"children": _summary(current)})
            return [_card(jobs, job) for job in current], states, interval, revision
        for job in busy:  # in place, so that the Cancel button stays under the pointer
            set_props(f"job-{job.id}-bar", {"value": 100 * job.share})
            set_props(f"job-{job.id}-message", {"children": job.message})
        return no_update, no_update, no_update, revision

    on.client("jobsShown", Input("tray-shown", "data"))

    def force(job: store.Job) -> None:
        request = job.kind, job.arguments, job.farm, job.title, on.actor()
        try:
            job_id, new = jobs.submit(*request, force=True)
        except WindwatchError as error:
            set_props("toast", {"children": str(error), "is_open": True})
            return
        if new:
            set_props("job-request", {"data": _launched(job_id)})

    @on.write(Input({"job": ALL, "action": ALL}, "n_clicks"))
    def act(view: View, _clicks: list[int]) -> None:
        if not ctx.triggered[0]["value"]:
            raise PreventUpdate
        job_id = ctx.triggered_id["job"]
        if ctx.triggered_id["action"] == "cancel":
            jobs.end(job_id, store.State.CANCELLED, "Cancelled.")
        elif ctx.triggered_id["action"] == "dismiss":
            jobs.dismiss(job_id)
        elif job := jobs.get(job_id):
            force(job)
        set_props("poll", {"n_intervals": -job_id})


def outcome(jobs: store.Jobs, job: store.Job) -> list[Any]:
    """Give a job's message and link. One that stopped after it saved an import says so."""
    stopped = job.state in (store.State.CANCELLED, store.State.FAILED)
    message, words, link = job.message, "Open", job.link
    if job.state is store.State.CACHED:
        message = f"{FROM_CACHE} {message}"
    if stopped and (saved := jobs.saved_import(job.id)):
        cause = "Only the analysis was cancelled."
        if job.state is store.State.FAILED:
            cause = f"The analysis failed. {job.message}"
        message = f"The data is already saved in {saved.farm}, as import {saved.id}. {cause}"
        words, link = "Undo the import", page_url("data", saved.farm, tab="imports", undo=saved.id)
        if saved.is_only:
            words, link = "To undo it, delete the farm", page_url("import", delete=saved.farm)
    return [message, " ", html.A(words, href=link) if link else None]


def _summary(current: list[store.Job]) -> str:
    """What the tray says when it is folded."""
    counts = Counter(job.state for job in current)
    return "Jobs: " + ", ".join(f"{counts[each]} {each}" for each in store.State if counts[each])


def _card(jobs: store.Jobs, job: store.Job) -> html.Div:
    actions = ["force"] if job.state is store.State.CACHED else []
    actions.append("dismiss" if job.finished else "cancel")
    buttons = [
        dbc.Button(_ACTIONS[action], {"job": job.id, "action": action}, size="sm", color="quiet")
        for action in actions
    ]
    name = html.Div([html.Strong(job.title), muted(f"Started by {job.actor}")])
    bar = dbc.Progress(
        id=f"job-{job.id}-bar", value=100 * job.share, label=job.title, hide_label=True
    )
    message, *link = outcome(jobs, job)
    words = html.P([html.Span(message, id=f"job-{job.id}-message"), *link])
    return html.Div(
        [
            html.Div([icon(_ICONS.get(job.state, "hourglass-split")), name], className="job-head"),
            html.Div([None if job.finished else bar, words], className="job-state"),
            html.Div(buttons, className="tools"),
        ],
        className=f"job job-{job.state}",
    )
