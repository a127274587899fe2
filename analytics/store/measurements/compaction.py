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
from analytics.store.workspace import Workspace

KEPT_APART = 30  # a turbine's latest segments, whose imports can still be undone
SMALL_ROWS = 4000  # about a month of ten-minute rows


def compact(workspace: Workspace, store: FarmStore, after: date, edit: Edit) -> None:
    """Merge each turbine's small segments.

    Those that start on or before `after` are left alone: models know theirs by name.
    """
    # The old files stay until the next import, as a page may be reading them.
    with exclusively(workspace, sweep=False):
        stored = Measurements(store)
        earliest = stored.calendar.stop(Period(after, after))

        def may_merge(segment: Segment) -> bool:
            return segment.row_count < SMALL_ROWS and segment.first >= earliest

        for own in stored.by_turbine.values():
            # Only neighbours in the order of imports merge, so the later value still wins.
            latest_first = reversed(own[:-KEPT_APART])
            run = list(takewhile(may_merge, latest_first))
            if len(run) >= KEPT_APART:
                _merge(stored, run[::-1], edit)


def _merge(stored: Measurements, run: Sequence[Segment], edit: Edit) -> None:
    store, kept = stored.store, run[-1]
    columns = list(dict.fromkeys(name for segment in run for name in stored.columns(segment)))
    first, last = min(each.first for each in run), max(each.last for each in run)
    rows = Measurements(store, only=run).between(kept.turbine, columns, first, last + DAY)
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
