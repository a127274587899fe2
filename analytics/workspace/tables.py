"""Per-turbine tables derived from measurements, such as residuals. Only changed days are redone."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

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
    """Tables on a UTC index, with columns of (signal, member). `key` names all else they rest on."""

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
        if redone != span:
            earlier = self.read(turbine)
            table = pd.concat([earlier[earlier.index < redone.start], table])
        stamp = {"key": self.key, "sources": {name: str(day) for name, day in sources.items()}}
        columns = {json.dumps(name): table[name].to_numpy("float32") for name in table.columns}
        stored = pa.table({_TIME: table.index} | columns, metadata={"windwatch": json.dumps(stamp)})
        with replacing(self._path(turbine)) as scratch:
            pq.write_table(stored, scratch, use_dictionary=False, write_page_checksum=True)

    def read(self, turbine: str, columns: list[tuple[str, str]] | None = None) -> pd.DataFrame:
        names = None if columns is None else [_TIME, *map(json.dumps, columns)]
        with pq.ParquetFile(self._path(turbine), page_checksum_verification=True) as file:
            table = file.read(names).to_pandas().set_index(_TIME)
        labels = [tuple(json.loads(name)) for name in table.columns]
        return table.set_axis(pd.MultiIndex.from_tuples(labels), axis=1)

    def side_by_side(
        self, turbines: list[str], times: pd.DatetimeIndex
    ) -> Callable[[str, str], pd.DataFrame]:
        """A reader of one column from every turbine's table."""

        def read(signal: str, member: str) -> pd.DataFrame:
            columns = {name: self.read(name, [(signal, member)]).iloc[:, 0] for name in turbines}
            return pd.DataFrame({n: c.reindex(times) for n, c in columns.items()}, dtype=float)

        return read

    def discard(self) -> None:
        for path in self.folder.glob("*.parquet"):
            path.unlink(missing_ok=True)

    def _path(self, turbine: str) -> Path:
        return self.folder / f"{digest(turbine)}.parquet"
