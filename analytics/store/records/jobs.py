"""Long work as rows, so that a job outlives the page that started it."""

import json
import sqlite3
import time
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from analytics.errors import WindwatchError
from analytics.store.database import Database
from analytics.store.farms import Edit

MOST_RUNNING = 2
MOST_UNFINISHED = 8
SILENCE = 45  # seconds without a heartbeat, after which a job's process counts as dead
SHOWN_FOR = 900  # seconds after its end

_UNFINISHED = "state IN ('queued', 'running')"
_ALIVE = f"{_UNFINISHED} AND heartbeat > ?"

Ending = tuple[str, str]
"""A sentence on what a job has done, and the page that shows it."""


class State(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    CACHED = "cached"  # not run, because its result was there already
    FAILED = "failed"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Job:
    id: int
    kind: str
    arguments: dict[str, Any]
    forced: bool  # it must reuse no stored result
    farm: str
    title: str
    actor: str
    state: State
    share: float
    message: str
    link: str
    farm_id: str | None = None

    @property
    def finished(self) -> bool:
        return self.state not in (State.QUEUED, State.RUNNING)


@dataclass(frozen=True, kw_only=True)
class JobEdit(Edit):
    """A change that a job makes."""

    job: int


@dataclass(frozen=True)
class SavedImport:
    id: int
    farm: str
    is_only: bool  # the farm has no other


def record_saved_import(connection: sqlite3.Connection, job_id: int, import_id: int) -> None:
    """Note a job's import in its transaction, so that it is cancelled or saved, never both."""
    query = "UPDATE jobs SET import_id = ? WHERE id = ? AND state != 'cancelled'"
    if not connection.execute(query, (import_id, job_id)).rowcount:
        raise WindwatchError("The import was cancelled. Nothing was saved.")


@dataclass(frozen=True)
class Jobs:
    database: Database

    def submit(
        self,
        kind: str,
        arguments: dict[str, Any],
        farm: str,
        title: str,
        actor: str,
        *,
        force: bool = False,
        cached: Ending | None = None,
    ) -> tuple[int, bool]:
        """Queue a job, and give its id and whether it is new: two who ask for the same share one.

        With `cached`, a new job has already ended in that way.
        """
        usual_key = json.dumps([kind, arguments, False], sort_keys=True)
        forced_key = json.dumps([kind, arguments, True], sort_keys=True)
        keys = usual_key, forced_key
        key = forced_key if force else usual_key
        message, link = cached or ("", "")
        state, now = State.CACHED if cached else State.QUEUED, time.time()
        with self.database.transaction() as connection:
            query = f"SELECT key, id FROM jobs WHERE {_ALIVE}"
            alive = dict(map(tuple, connection.execute(query, (now - SILENCE,))))
            if same := alive.keys() & keys:
                return alive[same.pop()], False
            if len(alive) >= MOST_UNFINISHED and not cached:
                raise WindwatchError(
                    f"{len(alive)} jobs are waiting. Try again when one has ended."
                )
            connection.execute(
                "DELETE FROM jobs WHERE key IN (?, ?) OR heartbeat < ?", (*keys, now - SHOWN_FOR)
            )
            added = connection.execute(
                "INSERT INTO jobs"
                " (key, title, farm_name, actor, state, heartbeat, message, link, farm_id)"
                " VALUES (?, ?, ?, ?, ?, ?, ?, ?, (SELECT id FROM farms WHERE name = ?3))",
                (key, title, farm, actor, state.value, now, message, link),
            )
            return int(added.lastrowid or 0), True

    def get(self, job_id: int) -> Job | None:
        rows = self.database.rows("SELECT * FROM jobs WHERE id = ?", job_id)
        return _job(rows[0]) if rows else None

    def saved_import(self, job_id: int) -> SavedImport | None:
        """What the job has imported, unless that has been undone."""
        query = """
            SELECT imports.id, farms.name, (SELECT count(*) FROM imports WHERE farm = farms.id) = 1
            FROM jobs JOIN imports ON imports.id = import_id JOIN farms ON farms.id = imports.farm
            WHERE jobs.id = ?
        """
        rows = self.database.rows(query, job_id)
        if not rows:
            return None
        import_id, farm, is_only = rows[0]
        return SavedImport(import_id, farm, bool(is_only))

    def shown(self) -> list[Job]:
        """The unfinished jobs in their order, then the others, the last to end first."""
        query = f"""
            SELECT * FROM jobs WHERE NOT dismissed AND heartbeat > ?
            ORDER BY NOT {_UNFINISHED}, CASE WHEN {_UNFINISHED} THEN id ELSE -heartbeat END
        """
        return [_job(row) for row in self.database.rows(query, time.time() - SHOWN_FOR)]

    def recent(self, kind: str, farm: str) -> list[Job]:
        """List the recent jobs of a kind, dismissed ones too, the last asked for first."""
        query = "SELECT * FROM jobs WHERE farm_name = ? AND heartbeat > ? ORDER BY id DESC"
        found = map(_job, self.database.rows(query, farm, time.time() - SHOWN_FOR))
        return [job for job in found if job.kind == kind]

    def start(self, job_id: int) -> bool:
        """Take a place among the running jobs, if one is free."""
        return self._update(
            "state = 'running' WHERE id = ? AND state = 'queued' AND"
            " (SELECT count(*) FROM jobs WHERE state = 'running' AND heartbeat > ?) < ?",
            job_id,
            time.time() - SILENCE,
            MOST_RUNNING,
        )

    def beat(self, job_id: int, share: float, message: str) -> bool:
        """Report progress. False if the job has ended or been cancelled."""
        return self._update(
            f"share = ?, message = ?, heartbeat = ? WHERE id = ? AND {_UNFINISHED}",
            share,
            message,
            time.time(),
            job_id,
        )

    def end(self, job_id: int, state: State, message: str, link: str = "") -> None:
        self._update(
            f"state = ?, message = ?, link = ?, heartbeat = ? WHERE id = ? AND {_UNFINISHED}",
            state.value,
            message,
            link,
            time.time(),
            job_id,
        )

    def dismiss(self, job_id: int) -> None:
        self._update("dismissed = 1 WHERE id = ?", job_id)

    def _update(self, assignments: str, *values: object) -> bool:
        with self.database.transaction() as connection:
            return connection.execute(f"UPDATE jobs SET {assignments}", values).rowcount > 0


def _job(row: sqlite3.Row) -> Job:
    state, message = State(row["state"]), row["message"]
    if state in (State.QUEUED, State.RUNNING) and time.time() - row["heartbeat"] > SILENCE:
        state = State.FAILED
        message = (
            "It stopped unexpectedly, perhaps out of memory. Nothing was lost; start it again."
        )
    kind, arguments, *forced = json.loads(row["key"])
    return Job(
        row["id"],
        kind,
        arguments,
        any(forced),
        row["farm_name"],
        row["title"],
        row["actor"],
        state,
        row["share"],
        message,
        row["link"],
        row["farm_id"],
    )
