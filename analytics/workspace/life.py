"""Studies of remaining life, as files. A reader gives None for what is absent or damaged.

life/NAME.json is a study's record, written last; life/NAME/KEY/ holds its folds, each written as
it is finished, so that training that was cut off goes on where it stopped.
"""

import hashlib
import shutil
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from filelock import BaseFileLock, FileLock
from pydantic import BaseModel

from analytics.life.folds import Fitted, Fold
from analytics.life.study import Record
from analytics.workspace.farms import Edit, FarmStore
from analytics.workspace.files import replacing

LIFE = "life"


class _Sealed(BaseModel):
    fitted: Fitted
    checksum: str  # of the weights, in which safetensors would not notice a changed byte


@dataclass(frozen=True)
class FoldFiles:
    store: FarmStore
    name: str
    key: str

    @property
    def folder(self) -> Path:
        return self.store.folder / LIFE / self.name / self.key

    def read(self, number: int) -> Fold | None:
        try:
            sealed = _Sealed.model_validate_json(self._path(number, "json").read_bytes())
            weights = self._path(number, "safetensors").read_bytes()
        except (OSError, ValueError):
            return None
        forecasts = _read_table(self._path(number, "parquet"))
        if forecasts is None or sealed.checksum != hashlib.sha256(weights).hexdigest():
            return None
        return Fold(sealed.fitted, weights, forecasts)

    def write(self, number: int, fold: Fold) -> None:
        _write_table(self._path(number, "parquet"), fold.forecasts)
        _write(self._path(number, "safetensors"), fold.weights)
        sealed = _Sealed(fitted=fold.fitted, checksum=hashlib.sha256(fold.weights).hexdigest())
        _write(self._path(number, "json"), sealed.model_dump_json().encode())

    def _path(self, number: int, kind: str) -> Path:
        return self.folder / f"fold-{number}.{kind}"


def study_lock(store: FarmStore, name: str) -> BaseFileLock:
    """Held while a study is trained or updated, so that two processes do not undo each other."""
    (store.folder / LIFE).mkdir(parents=True, exist_ok=True)
    return FileLock(store.folder / LIFE / f"{name}.lock")


def read_records(store: FarmStore) -> list[Record]:
    """The most recently trained last."""
    records = []
    for path in (store.folder / LIFE).glob("*.json"):
        try:
            records.append(Record.model_validate_json(path.read_bytes()))
        except (OSError, ValueError):
            continue
    return sorted(records, key=lambda record: record.time)


def write_record(store: FarmStore, record: Record, edit: Edit) -> None:
    """Put the study in the place of the last of its name, and free the room that one took."""
    name = record.settings.name
    with store.change(LIFE, edit):
        _write(store.folder / LIFE / f"{name}.json", record.model_dump_json().encode())
    for folder in (store.folder / LIFE / name).glob("*"):
        if folder.name != record.key:
            shutil.rmtree(folder, ignore_errors=True)


def read_hindsight(store: FarmStore, key: str) -> pd.DataFrame | None:
    return _read_table(store.folder / LIFE / f"trend-{key}.parquet")


def write_hindsight(store: FarmStore, key: str, weeks: pd.DataFrame) -> None:
    for outdated in (store.folder / LIFE).glob("trend-*.parquet"):
        outdated.unlink(missing_ok=True)
    _write_table(store.folder / LIFE / f"trend-{key}.parquet", weeks)


def _read_table(path: Path) -> pd.DataFrame | None:
    try:
        return pd.read_parquet(path, page_checksum_verification=True)
    except (OSError, ValueError):
        return None


def _write_table(path: Path, table: pd.DataFrame) -> None:
    with replacing(path) as scratch:
        table.to_parquet(scratch, index=False, write_page_checksum=True)


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)
