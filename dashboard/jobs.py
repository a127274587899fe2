"""Running a background job, in a process of its own and with no request to rely on."""

import logging
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from threading import Thread
from typing import Any

from analytics.errors import WindwatchError
from analytics.progress import Progress
from analytics.store import Edit, Ending, Job, JobEdit, Jobs, State, Workspace
from dashboard.job_cache import cache_entry

HEARTBEAT = 0.5  # seconds


@dataclass(frozen=True)
class Task:
    """What every job is given."""

    workspace: Workspace
    edit: Edit
    progress: Progress
    force: bool = False  # reuse no stored result


Body = Callable[..., Ending]
"""A module-level function of the dashboard: (Task, **arguments that JSON can hold)."""


def name_of(body: Body) -> str:
    return f"{body.__module__.removeprefix('dashboard.')}:{body.__name__}"


class _Heartbeat(Thread):
    """Reports progress, and ends this process once the job's row says it was cancelled.

    Each change is saved whole or not at all, so the work may be cut off anywhere.
    """

    def __init__(self, jobs: Jobs, job_id: int) -> None:
        super().__init__(daemon=True)
        self.jobs, self.job_id = jobs, job_id
        self.latest = 0.0, "Waiting for its turn"

    def report(self, share: float, message: str) -> None:
        self.latest = share, message

    def run(self) -> None:
        while self.jobs.beat(self.job_id, *self.latest):
            time.sleep(HEARTBEAT)
        job = self.jobs.get(self.job_id)
        if job is None or job.state is State.CANCELLED:
            os._exit(0)


def _on_its_farm(workspace: Workspace, job: Job) -> tuple[Workspace, dict[str, Any]]:
    """Follow the job's farm, which may be renamed or deleted while the job waits or runs."""
    if not job.farm_id or "farm" not in job.arguments:
        return workspace, job.arguments
    name = workspace.following(job.farm, job.farm_id).farm(job.farm).name
    return workspace.following(name, job.farm_id), job.arguments | {"farm": name}


def run_job(folder: str, job_id: int) -> None:
    if hasattr(os, "nice"):
        os.nice(5)  # pages come first
    workspace = Workspace(folder)
    jobs = Jobs(workspace.database)
    heartbeat = _Heartbeat(jobs, job_id)
    heartbeat.start()
    while (job := jobs.get(job_id)) and job.state is State.QUEUED and not jobs.start(job_id):
        time.sleep(HEARTBEAT)
    if job is None or job.state is not State.QUEUED:
        return
    heartbeat.report(0, "Starting")
    try:
        body: Body = resolve_name(f"dashboard.{job.kind}")
        workspace, arguments = _on_its_farm(workspace, job)
        task = Task(workspace, JobEdit(job.actor, job=job_id), heartbeat.report, job.forced)
        entry = cache_entry(workspace, body, arguments)  # first: the data may change meanwhile
        ending = body(task, **arguments)
        if entry:
            entry.write(ending)
        jobs.end(job_id, State.DONE, *ending)
    except WindwatchError as error:
        jobs.end(job_id, State.FAILED, str(error))
    except Exception as error:
        logging.getLogger(__name__).exception("The job %r failed", job.title)
        jobs.end(job_id, State.FAILED, f"{type(error).__name__}: {error}")
