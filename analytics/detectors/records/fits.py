"""Fitted models: a row records how each was made, and its files can be rebuilt from that."""

import json
import shutil
import sqlite3
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TypeVar

import pandas as pd
from filelock import BaseFileLock, FileLock
from pydantic import BaseModel

from analytics.detectors.registry import DETECTORS
from analytics.farm import Calendar, Period
from analytics.problems import Family
from analytics.store.checksums import read_json, write_json
from analytics.store.database import now
from analytics.store.derived import DailyTables
from analytics.store.farms import Edit, FarmStore

FITS = "fits"
AS_PUBLISHED = "-as-published"  # ends the name of a model fitted with its guards off
_MASKS = "masks-"  # starts the name of a folder of tables that fits share

T = TypeVar("T", bound=BaseModel)


@dataclass(frozen=True)
class Fit:
    model: str  # the detector's name, and AS_PUBLISHED where that applies
    version: int
    detector: str
    settings: dict[str, object]
    period: Period
    inputs_key: str  # names the data, signals, log and settings that went in
    actor: str
    time: pd.Timestamp

    @property
    def as_published(self) -> bool:
        return self.model.endswith(AS_PUBLISHED)

    @property
    def family(self) -> Family:
        return DETECTORS[self.detector].family


def read_fits(store: FarmStore) -> list[Fit]:
    """Every version of every model that has been in force. A model's last is its current one."""
    return _read(store, proposed=False)


def read_proposals(store: FarmStore) -> list[Fit]:
    """The fits that wait for a person's decision: at most one for each model."""
    return _read(store, proposed=True)


def _read(store: FarmStore, proposed: bool) -> list[Fit]:
    query = "SELECT * FROM fits WHERE farm = ? AND proposed = ? ORDER BY id"
    return [
        Fit(
            row["model"],
            row["version"],
            row["detector"],
            json.loads(row["settings"]),
            Period(date.fromisoformat(row["first"]), date.fromisoformat(row["last"])),
            row["inputs_key"],
            row["actor"],
            pd.Timestamp(row["time"]),
        )
        for row in store.rows(query, proposed)
    ]


def add_fit(store: FarmStore, fit: Fit, edit: Edit, proposed: bool = False) -> Fit:
    """Record the next version of `fit.model`, and free the room that the one before took."""
    with store.change(FITS, edit) as connection:
        added = insert_fit(connection, store, fit, edit.actor, proposed)
    free_room(store)
    return added


def insert_fit(
    connection: sqlite3.Connection, store: FarmStore, fit: Fit, actor: str, proposed: bool = False
) -> Fit:
    """Add a fit in an open transaction. It takes the place of the model's proposal, if any."""
    delete_proposal(connection, store, fit.model)
    ((version,),) = connection.execute(
        "INSERT INTO fits (farm, model, version, detector, settings, first, last, inputs_key,"
        " actor, time, proposed) SELECT ?1, ?2, coalesce(max(version), 0) + 1, ?3, ?4, ?5, ?6, ?7,"
        " ?8, ?9, ?10 FROM fits WHERE farm = ?1 AND model = ?2 RETURNING version",
        (
            store.id,
            fit.model,
            fit.detector,
            json.dumps(fit.settings),
            str(fit.period.first),
            str(fit.period.last),
            fit.inputs_key,
            actor,
            now(),
            proposed,
        ),
    ).fetchall()
    return replace(fit, version=version, actor=actor)


def delete_proposal(connection: sqlite3.Connection, store: FarmStore, model: str) -> None:
    query = "DELETE FROM fits WHERE farm = ? AND model = ? AND proposed"
    connection.execute(query, (store.id, model))


def make_current(connection: sqlite3.Connection, store: FarmStore, fit: Fit) -> None:
    """Count a stored fit as the most recent. Nothing else about it changes."""
    connection.execute(
        "UPDATE fits SET id = (SELECT max(id) + 1 FROM fits), proposed = 0"
        " WHERE farm = ? AND model = ? AND version = ?",
        (store.id, fit.model, fit.version),
    )


def free_room(store: FarmStore) -> None:
    """Remove the derived results of earlier versions. Their models stay, for going back."""
    fits = read_fits(store)
    current = {each.model: each.inputs_key for each in fits}
    needed = {*current.values(), *(each.inputs_key for each in read_proposals(store))}
    for key in {each.inputs_key for each in fits} - needed:
        shutil.rmtree(FitFiles(store, key).derived_folder, ignore_errors=True)
    models = store.folder / "models"
    used = {marker.name for marker in models.glob(f"*/derived/{_MASKS}*")}
    for folder in models.glob(f"{_MASKS}*"):
        if folder.name not in used:
            shutil.rmtree(folder / "derived", ignore_errors=True)


def remove_unused(store: FarmStore, fit: Fit) -> None:
    """Remove the files of a fit that is not recorded, unless a recorded one has the same."""
    known = [*read_fits(store), *read_proposals(store)]
    if all(each.inputs_key != fit.inputs_key for each in known):
        shutil.rmtree(FitFiles(store, fit.inputs_key).folder, ignore_errors=True)


def chosen_models(store: FarmStore) -> dict[Family, str]:
    rows = store.rows("SELECT family, model FROM active_models WHERE farm = ?")
    return {Family(family): model for family, model in rows}


def choose_model(
    connection: sqlite3.Connection, store: FarmStore, family: Family, model: str
) -> None:
    """Set a family's active model in an open transaction. An empty name takes the choice back."""
    place = store.id, family.value
    connection.execute("DELETE FROM active_models WHERE farm = ? AND family = ?", place)
    if model:
        connection.execute("INSERT INTO active_models VALUES (?, ?, ?)", (*place, model))


@dataclass(frozen=True)
class FitFiles:
    """The files of one fit. A reader gives None for a file that is absent or damaged."""

    store: FarmStore
    inputs_key: str

    @property
    def folder(self) -> Path:
        return self.store.folder / "models" / self.inputs_key

    @property
    def derived_folder(self) -> Path:
        return self.folder / "derived"

    @property
    def last_change(self) -> object:
        return self.store.last_change

    def lock(self) -> BaseFileLock:
        """The lock to hold while computing, so that two processes do not do the same work."""
        self.folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / "lock")

    def read_model(self, kind: type[T], edition: int) -> T | None:
        return read_json(self.folder / f"model-{edition}.json", kind)

    def write_model(self, model: BaseModel, edition: int) -> None:
        write_json(self.folder / f"model-{edition}.json", model)
        shutil.rmtree(self.derived_folder, ignore_errors=True)

    def read_study(self, kind: type[T]) -> T | None:
        return read_json(self.derived_folder / f"{kind.__name__}.json", kind)

    def write_study(self, study: BaseModel) -> None:
        write_json(self.derived_folder / f"{type(study).__name__}.json", study)

    def tables(
        self, name: str, key: str, rebuild: Callable[[], None], calendar: Calendar | None
    ) -> DailyTables:
        return DailyTables(self.derived_folder / name, key, rebuild, calendar)

    def shared(self, key: str) -> "FitFiles":
        """The farm's tables of this key. They are kept for as long as a fit has asked for them."""
        marker = self.derived_folder / f"{_MASKS}{key}"
        marker.mkdir(parents=True, exist_ok=True)
        return FitFiles(self.store, marker.name)


def set_inputs_key(connection: sqlite3.Connection, store: FarmStore, old: str, new: str) -> None:
    """Point fits at another folder. Finding it empty, they are fitted again from their settings."""
    query = "UPDATE fits SET inputs_key = ? WHERE farm = ? AND inputs_key = ?"
    connection.execute(query, (new, store.id, old))
