"""Studies of remaining life, as files. A reader gives None for what is absent or damaged.

life/NAME.json is a study's record, written last; life/VARIANT/KEY/ holds its folds, each written as
it is finished, so that training that was cut off goes on where it stopped.
"""

import hashlib
import shutil
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import pandas as pd
from filelock import BaseFileLock, FileLock
from pydantic import BaseModel

from analytics.life.folds import Fitted, Fold
from analytics.life.study import Record
from analytics.store.checksums import read_checked, read_json, write_checked, write_json
from analytics.store.farms import Edit, FarmStore

LIFE = "life"


class _Sealed(BaseModel):
    fitted: Fitted
    checksum: str  # of the weights that belong to it


@dataclass(frozen=True)
class FoldFiles:
    store: FarmStore
    name: str
    key: str

    @property
    def folder(self) -> Path:
        return self.store.folder / LIFE / self.name / self.key

    def read(self, number: int) -> Fold | None:
        sealed = read_json(self._path(number, "json"), _Sealed)
        weights = read_checked(self._path(number, "safetensors"))
        forecasts = _read_table(self._path(number, "parquet"))
        if sealed is None or weights is None or forecasts is None:
            return None
        if sealed.checksum != hashlib.sha256(weights).hexdigest():
            return None
        return Fold(sealed.fitted, weights, forecasts)

    def write(self, number: int, fold: Fold) -> None:
        _write_table(self._path(number, "parquet"), fold.forecasts)
        write_checked(self._path(number, "safetensors"), fold.weights)
        sealed = _Sealed(fitted=fold.fitted, checksum=hashlib.sha256(fold.weights).hexdigest())
        write_json(self._path(number, "json"), sealed)

    def _path(self, number: int, kind: str) -> Path:
        return self.folder / f"fold-{number}.{kind}"


def study_lock(store: FarmStore, name: str) -> BaseFileLock:
    """The lock to hold while a study is trained or updated, against a second process."""
    (store.folder / LIFE).mkdir(parents=True, exist_ok=True)
    return FileLock(store.folder / LIFE / f"{name}.lock")


def read_records(store: FarmStore) -> list[Record]:
    """Read the studies' records, the most recently trained last."""
    records = (read_json(path, Record) for path in (store.folder / LIFE).glob("*.json"))
    return sorted(filter(None, records), key=lambda record: record.time)


def write_record(store: FarmStore, record: Record, edit: Edit) -> None:
    """Store a record in place of the one with its name, and remove folds that no study uses."""
    path = store.folder / LIFE / f"{record.name}.json"
    earlier = read_json(path, Record)
    with store.change(LIFE, edit):
        write_json(path, record)
    if earlier and earlier.key == record.key:
        return
    used = {each.key for each in read_records(store)}
    for folder in (store.folder / LIFE / record.settings.name).glob("*"):
        if folder.name not in used:
            shutil.rmtree(folder, ignore_errors=True)


def _read_table(path: Path) -> pd.DataFrame | None:
    try:
        return pd.read_parquet(BytesIO(read_checked(path) or b""), page_checksum_verification=True)
    except (OSError, ValueError):
        return None


def _write_table(path: Path, table: pd.DataFrame) -> None:
    write_checked(path, table.to_parquet(index=False))
