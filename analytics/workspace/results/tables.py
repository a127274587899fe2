"""Per-turbine tables derived from measurements, such as residuals. Only changed days are redone."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from analytics.errors import WindwatchError
from analytics.farm import Period
from analytics.workspace.checksums import matches, remembered_checksum, replacing_checked
from analytics.workspace.files import digest, when_free

Sources = Mapping[str, date]
"""Each piece of a turbine's data by a name of its own, with the first day that it touches."""

_TIME = "time"

T = TypeVar("T")


class DamagedTableError(WindwatchError):
    """A turbine's table was damaged or missing. It is gone now, and can be computed again."""


@dataclass(frozen=True)
class TurbineTables:
    """Tables on a UTC index, with columns of (signal, member). `key` names what else they need."""

    folder: Path
    key: str
    rebuild: Callable[[], None] | None = field(default=None, compare=False)  # what is missing

    def outdated(self, turbine: str, sources: Sources, span: Period) -> Period | None:
        """The days to compute again, if any."""
        try:
            return self._outdated(turbine, sources, span)
        except DamagedTableError:
            return span

    def _outdated(self, turbine: str, sources: Sources, span: Period) -> Period | None:
        key, known = self._use(turbine, _key_and_sources, verify=False)
        if key != self.key:
            return span
        changed = known.items() ^ {n: str(day) for n, day in sources.items()}.items()
        if not changed:
            return None
        self._use(turbine, _stamp)  # the earlier days are kept, so they must be whole
        first = date.fromisoformat(min(day for _, day in changed))
        return Period(min(max(first, span.first), span.last), span.last)

    def update(
        self, turbine: str, sources: Sources, span: Period, redone: Period, table: pd.DataFrame
    ) -> None:
        """Store `table` in place of the days from the start of `redone` on."""
        values = np.ascontiguousarray(table.to_numpy("float32").T)
        names = [_TIME, *map(json.dumps, table.columns)]
        stored = pa.table([pa.array(table.index.as_unit("us")), *map(pa.array, values)], names)
        if redone != span:
            earlier = self._use(turbine, lambda file: file.read(use_threads=False))
            kept = earlier.slice(0, _times(earlier).searchsorted(redone.start))
            stored = pa.concat_tables([kept, stored], promote_options="default")
        stamp = {"key": self.key, "sources": {name: str(day) for name, day in sources.items()}}
        with replacing_checked(self._path(turbine)) as scratch:
            # Rewritten daily, and residuals are noise: packing them costs much and saves little.
            pq.write_table(
                stored.replace_schema_metadata({"windwatch": json.dumps(stamp)}),
                scratch,
                use_dictionary=False,
                compression="none",
                write_statistics=False,
                write_page_checksum=True,
            )

    def read(self, turbine: str, columns: list[tuple[str, str]] | None = None) -> pd.DataFrame:
        names = None if columns is None else [_TIME, *map(json.dumps, columns)]
        table = self._rebuilding(turbine, lambda file: file.read(names, use_threads=False))
        labels = pd.MultiIndex.from_tuples([tuple(json.loads(n)) for n in table.column_names[1:]])
        values = np.array([column.to_numpy() for column in table.columns[1:]])
        return pd.DataFrame(values.T, _times(table), labels, copy=False)

    def side_by_side(
        self, turbines: list[str], times: pd.DatetimeIndex
    ) -> Callable[[str, str], pd.DataFrame]:
        """A reader of one column from every turbine's table."""
        # By turbine: which file it was, and where `times` lie in it.
        known: dict[str, tuple[bytes, np.ndarray | slice]] = {}

        def column(turbine: str, name: str, file: pq.ParquetFile) -> np.ndarray:
            if turbine not in known or known[turbine][0] != _stamp(file):
                own = _times(file.read([_TIME], use_threads=False))
                rows = slice(-1) if own.equals(times) else own.get_indexer(times)
                known[turbine] = _stamp(file), rows
            values = file.read([name], use_threads=False)[name].to_numpy()
            return np.append(values, np.float32("nan"))[known[turbine][1]]  # -1: absent

        def read(signal: str, member: str) -> pd.DataFrame:
            block, name = np.empty((len(turbines), len(times))), json.dumps([signal, member])
            for place, turbine in enumerate(turbines):
                block[place] = self._rebuilding(turbine, partial(column, turbine, name))
            return pd.DataFrame(block.T, times, turbines, copy=False)

        return read

    def _rebuilding(self, turbine: str, read: Callable[[pq.ParquetFile], T]) -> T:
        try:
            return self._use(turbine, read)
        except DamagedTableError:
            if not self.rebuild:
                raise
            self.rebuild()
            return self._use(turbine, read)

    def _use(self, turbine: str, read: Callable[[pq.ParquetFile], T], verify: bool = True) -> T:
        """A file that another program holds is waited for, and never taken for damaged."""
        path = self._path(turbine)
        try:
            if verify and not matches(path, remembered_checksum(path)):
                raise ValueError("the file has changed since it was written")
            with when_free(
                path, lambda: pq.ParquetFile(path, page_checksum_verification=True)
            ) as f:
                return read(f)
        except (OSError, ValueError, KeyError, TypeError, pa.ArrowException) as error:
            when_free(path, lambda: path.unlink(missing_ok=True))
            raise DamagedTableError(
                f"The stored results of {turbine} were damaged: {error}. Try again to renew them."
            ) from error

    def _path(self, turbine: str) -> Path:
        return self.folder / f"{digest(turbine)}.parquet"


def _stamp(file: pq.ParquetFile) -> bytes:
    return bytes(file.metadata.metadata[b"windwatch"])


def _key_and_sources(file: pq.ParquetFile) -> tuple[str, dict[str, str]]:
    stamp = json.loads(_stamp(file))
    return stamp["key"], stamp["sources"]


def _times(table: pa.Table) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(table[_TIME].to_numpy(), name=_TIME).tz_localize("UTC")
