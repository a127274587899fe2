"""Merging the small segments that daily imports leave, so that reading does not slow with time."""

import uuid
from collections.abc import Sequence
from datetime import date
from itertools import takewhile

from analytics.farm import DAY, Period
from analytics.store.farms import Edit, FarmStore
from analytics.store.measurements.imports import exclusively
from analytics.store.measurements.segments import (
    FOLDER,
    Measurements,
    Segment,
    keep_segment,
    write_segment,
)
from analytics.store.root import Workspace

KEPT_APART = 30  # a turbine's latest segments, whose imports can still be undone
SMALL_ROWS = 4000  # about a month of ten-minute rows


def compact(workspace: Workspace, store: FarmStore, after: date, edit: Edit) -> None:
    """Segments that start on or before `after` are left alone: models know theirs by name."""
    # The old files stay until the next import, as a page may be reading them.
    with exclusively(workspace, sweep=False):
        stored = Measurements(store)
        earliest = stored.calendar.stop(Period(after, after))
        for own in stored.by_turbine.values():
            # Only neighbours in the order of imports merge, so the later value still wins.
            older = reversed(own[:-KEPT_APART])
            run = [*takewhile(lambda s: s.row_count < SMALL_ROWS and s.first >= earliest, older)]
            if len(run) >= KEPT_APART:
                _merge(stored, run[::-1], edit)


def _merge(stored: Measurements, run: Sequence[Segment], edit: Edit) -> None:
    store, kept, only = stored.store, run[-1], Measurements(stored.store, run)
    columns = list(dict.fromkeys(name for segment in run for name in stored.columns(segment)))
    first, last = min(each.first for each in run), max(each.last for each in run)
    rows = only.between(kept.turbine, columns, first, last + DAY)
    file = f"{FOLDER}/{uuid.uuid4().hex}.parquet"
    checksum = write_segment(store.folder / file, rows)
    sampling = max(run, key=lambda each: each.row_count).sampling_seconds
    with store.change("segments", edit) as connection:
        keep_segment(store.folder / file)
        connection.executemany("DELETE FROM segments WHERE id = ?", [(s.id,) for s in run[:-1]])
        connection.execute(
            "UPDATE segments SET (file, first, last, row_count, sampling_seconds, checksum)"
            " = (?, ?, ?, ?, ?, ?) WHERE id = ?",
            (file, first.isoformat(), last.isoformat(), len(rows), sampling, checksum, kept.id),
        )
        connection.executemany(
            "UPDATE imports SET report = json_set(report, '$.merged', json('true')) WHERE id = ?",
            [(segment.import_id,) for segment in run],
        )
