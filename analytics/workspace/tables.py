"""Per-turbine tables derived from measurements, such as residuals. Only changed days are redone."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from analytics.farm import Period
from analytics.workspace.files import digest, replacing

Sources = Mapping[str, date]
"""Each piece of a turbine's data by a name of its own, with the first day that it touches."""

_TIME = "time"


@dataclass(frozen=True)
class TurbineTables:
    """Tables on a UTC index, with columns of (signal, member). `key` names what else they need."""

    folder: Path
    key: str

    def outdated(self, turbine: str, sources: Sources, span: Period) -> Period | None:
        """The days to compute again, if any."""
        try:
            stamp = json.loads(pq.read_schema(self._path(turbine)).metadata[b"windwatch"])
        except (OSError, ValueError, KeyError, TypeError):
            return span
        if stamp["key"] != self.key:
            return span
        known = {name: date.fromisoformat(day) for name, day in stamp["sources"].items()}
        changed = [day for _, day in known.items() ^ sources.items()]
        if not changed:
            return None
        return Period(min(max(min(changed), span.first), span.last), span.last)

    def update(
        self, turbine: str, sources: Sources, span: Period, redone: Period, table: pd.DataFrame
    ) -> None:
        """Store `table` in place of the days from the start of `redone` on."""
        values = np.ascontiguousarray(table.to_numpy("float32").T)
        names = [_TIME, *map(json.dumps, table.columns)]
        stored = pa.table([pa.array(table.index.as_unit("us")), *map(pa.array, values)], names)
        if redone != span:
            with self._open(turbine) as file:
                earlier = file.read(use_threads=False)
            kept = earlier.slice(0, _times(earlier).searchsorted(redone.start))
            stored = pa.concat_tables([kept, stored], promote_options="default")
        stamp = {"key": self.key, "sources": {name: str(day) for name, day in sources.items()}}
        with replacing(self._path(turbine)) as scratch:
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
        with self._open(turbine) as file:
            table = file.read(names, use_threads=False)
        labels = pd.MultiIndex.from_tuples([tuple(json.loads(n)) for n in table.column_names[1:]])
        values = np.array([column.to_numpy() for column in table.columns[1:]])
        return pd.DataFrame(values.T, _times(table), labels, copy=False)

    def side_by_side(
        self, turbines: list[str], times: pd.DatetimeIndex
    ) -> Callable[[str, str], pd.DataFrame]:
        """A reader of one column from every turbine's table."""
        # By turbine: which file it was, and where `times` lie in it.
        known: dict[str, tuple[bytes, np.ndarray | slice]] = {}

        def read(signal: str, member: str) -> pd.DataFrame:
            block = np.empty((len(turbines), len(times)))
            for place, turbine in enumerate(turbines):
                with self._open(turbine) as file:
                    stamp = file.metadata.metadata[b"windwatch"]
                    if turbine not in known or known[turbine][0] != stamp:
                        own = _times(file.read([_TIME], use_threads=False))
                        rows = slice(-1) if own.equals(times) else own.get_indexer(times)
                        known[turbine] = stamp, rows
                    name = json.dumps([signal, member])
                    values = file.read([name], use_threads=False)[name].to_numpy()
                block[place] = np.append(values, np.float32("nan"))[known[turbine][1]]  # -1: absent
            return pd.DataFrame(block.T, times, turbines, copy=False)

        return read

    def discard(self) -> None:
        for path in self.folder.glob("*.parquet"):
            path.unlink(missing_ok=True)

    def _open(self, turbine: str) -> pq.ParquetFile:
        return pq.ParquetFile(self._path(turbine), page_checksum_verification=True)

    def _path(self, turbine: str) -> Path:
        return self.folder / f"{digest(turbine)}.parquet"


def _times(table: pa.Table) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(table[_TIME].to_numpy(), name=_TIME).tz_localize("UTC")
