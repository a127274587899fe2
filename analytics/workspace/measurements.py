"""Measurements as imported: immutable Parquet segments, each of one turbine and one import."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
import pyarrow.parquet as pq

from analytics.errors import WindwatchError
from analytics.farm import TEN_MINUTES, Period
from analytics.workspace.farms import FarmStore


@dataclass(frozen=True)
class Segment:
    id: int
    turbine: str
    file: str  # relative to the farm's folder
    first: pd.Timestamp
    last: pd.Timestamp
    row_count: int
    sampling_seconds: float | None

    @property
    def period(self) -> Period:
        return Period(self.first.date(), self.last.date())


class Measurements:
    """The segments that a farm had when this was made."""

    def __init__(self, store: FarmStore) -> None:
        self.store = store
        self.segments = [
            Segment(
                row["id"],
                row["turbine"],
                row["file"],
                pd.Timestamp(row["first"]),
                pd.Timestamp(row["last"]),
                row["row_count"],
                row["sampling_seconds"],
            )
            for row in store.rows("SELECT * FROM segments WHERE farm = ? ORDER BY id")
        ]

    @property
    def span(self) -> Period:
        if not self.segments:
            raise WindwatchError(f"{self.store.name} has no measurements. Import its SCADA files.")
        first = min(segment.first for segment in self.segments)
        return Period(first.date(), max(segment.last for segment in self.segments).date())

    @property
    def sampling(self) -> pd.Timedelta:
        known = [segment for segment in self.segments if segment.sampling_seconds]
        if not known:
            return TEN_MINUTES
        return pd.Timedelta(seconds=max(known, key=lambda s: s.row_count).sampling_seconds)

    def read(self, turbine: str, columns: Sequence[str], period: Period) -> pd.DataFrame:
        """The stored rows. Where segments overlap, the later value wins and a gap never does."""
        frames = [
            self._read_segment(segment, columns, period)
            for segment in self.segments
            if segment.turbine == turbine and segment.period.overlap(period)
        ]
        if not frames:
            index = pd.DatetimeIndex([], dtype="datetime64[us, UTC]", name="time")
            return pd.DataFrame(index=index, columns=list(columns), dtype=float)
        rows = pd.concat(frames).reindex(columns=list(columns))
        return rows.sort_index() if rows.index.is_unique else rows.groupby(level=0).last()

    def _read_segment(
        self, segment: Segment, columns: Sequence[str], period: Period
    ) -> pd.DataFrame:
        path = self.store.folder / segment.file
        present = set(pq.read_schema(path).names)
        table = pq.read_table(
            path,
            columns=["time", *(name for name in columns if name in present)],
            filters=[("time", ">=", period.start), ("time", "<", period.stop)],
        )
        return table.to_pandas(ignore_metadata=True).set_index("time")
