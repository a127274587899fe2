"""Comparing two sets of a turbine's rows where they have the same times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.store.measurements.segments import Measurements

_CELLS_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Overlap:
    shared: int = 0  # times at which both have a value of some signal
    disagreeing: int = 0  # of those, the times at which a value differs

    def __add__(self, other: "Overlap") -> "Overlap":
        return Overlap(self.shared + other.shared, self.disagreeing + other.disagreeing)


def overlap_with_stored(stored: Measurements, turbine: str, rows: pd.DataFrame) -> Overlap:
    """Compare rows with the stored ones. They are on a UTC index, in the farm's names and units."""
    if rows.empty:
        return Overlap()
    stop = rows.index.max() + pd.Timedelta(microseconds=1)
    before = stored.between(turbine, list(rows.columns), rows.index.min(), stop)
    old, new = before.reindex(rows.index).to_numpy(float), rows.to_numpy(float)
    both = ~np.isnan(old) & ~np.isnan(new)
    differs = both & ~np.isclose(old, new, rtol=1e-9, atol=0)
    return Overlap(int(both.any(axis=1).sum()), int(differs.any(axis=1).sum()))


def overlap_of_turbines(stored: Measurements, one: str, other: str, columns: list[str]) -> Overlap:
    """Compare the stored rows of two turbines, a window at a time."""
    both = [[s for s in stored.segments if s.turbine == name] for name in (one, other)]
    found = Overlap()
    if not all(both):
        return found
    start = max(min(segment.first for segment in own) for own in both)
    last = min(max(segment.last for segment in own) for own in both)
    seconds = stored.sampling.total_seconds() * _CELLS_AT_ONCE / max(len(columns), 1)
    window = pd.Timedelta(seconds=int(min(seconds, 366 * 86_400)) + 1)
    while start <= last:
        rows = stored.between(one, columns, start, start + window)
        found += overlap_with_stored(stored, other, rows)
        start += window
    return found
