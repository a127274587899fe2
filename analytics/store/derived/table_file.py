"""The file of a derived table: two lines of JSON, the times, each column, and a checksum.

Parquet takes ten times as long on these tables, which have hundreds of short columns.
"""

import json
from collections.abc import Sequence
from functools import lru_cache
from io import BufferedReader
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from analytics.farm.tables import Column, labels
from analytics.store.checksums import write_ending_with_checksum

SUFFIX = ".table"
_TIME, _VALUE = np.dtype("<M8[us]"), np.dtype("<f4")


class Rows(NamedTuple):
    times: np.ndarray  # UTC, in order
    columns: tuple[Column, ...]
    values: np.ndarray  # columns by times

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        return cls(table.index.to_numpy(_TIME), tuple(table.columns), table.to_numpy(_VALUE).T)

    @property
    def index(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.times, tz="UTC", name="time")

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values.T, self.index, labels(self.columns), copy=False)

    def before(self, time: pd.Timestamp) -> "Rows":
        count = self.times.searchsorted(time.to_datetime64())
        return Rows(self.times[:count], self.columns, self.values[:, :count])

    def then(self, later: "Rows") -> "Rows":
        """A column that only one of them has is NaN in the other."""
        times = np.concatenate([self.times, later.times])
        if self.columns == later.columns:
            return Rows(times, self.columns, np.hstack([self.values, later.values]))
        columns = tuple(dict.fromkeys([*self.columns, *later.columns]))
        values, first = np.full((len(columns), len(times)), np.nan, _VALUE), len(self.times)
        values[: len(self.columns), :first] = self.values
        values[[columns.index(each) for each in later.columns], first:] = later.values
        return Rows(times, columns, values)


def write_rows(path: Path, about: dict[str, Any], rows: Rows) -> None:
    lines = f"{json.dumps([about, len(rows.times)])}\n{json.dumps(rows.columns)}\n"
    values = np.ascontiguousarray(rows.values, _VALUE)
    write_ending_with_checksum(path, lines.encode(), rows.times.tobytes(), values.data)


def read_about(file: BufferedReader) -> dict[str, Any]:
    about: dict[str, Any] = json.loads(file.readline())[0]
    return about


def read_rows(file: BufferedReader, wanted: Sequence[Column] | None) -> tuple[dict[str, Any], Rows]:
    """Those of the `wanted` columns that the file has, or all."""
    about, count = json.loads(file.readline())
    places, start = _places(file.readline()), file.tell()
    width = count * _VALUE.itemsize
    columns = tuple(places if wanted is None else filter(places.__contains__, wanted))
    times, values = np.empty(count, _TIME), np.empty((len(columns), count), _VALUE)

    def fill(array: np.ndarray, offset: int) -> None:
        file.seek(start + offset)
        if file.readinto(array.view(np.uint8).data) != array.nbytes:
            raise ValueError("the file is cut short")

    fill(times, 0)
    if wanted is None:
        fill(values, times.nbytes)
    else:
        for row, column in zip(values, columns, strict=True):
            fill(row, times.nbytes + places[column] * width)
    return about, Rows(times, columns, values)


@lru_cache(64)
def _places(line: bytes) -> dict[Column, int]:
    return {(signal, name): place for place, (signal, name) in enumerate(json.loads(line))}
