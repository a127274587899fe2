"""Keeps one row with a wrong date from stretching a farm over decades."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from analytics.errors import WindwatchError
from analytics.farm import Period
from analytics.ingest import limits
from analytics.ingest.notices import Notices

_APART_DAYS, _AHEAD_DAYS = 366, 31
_EPOCH = date(1970, 1, 1)


def believable_span(
    rows_by_day: Mapping[int, int], stored: Period | None, stored_rows: int, notices: Notices
) -> Period:
    """The farm's days, without the few rows that lie over a year before or after all others.

    `rows_by_day` counts the new rows by days since 1970.
    """
    held = range((stored.first - _EPOCH).days, (stored.last - _EPOCH).days + 1) if stored else ()
    days = np.array(sorted({*rows_by_day, *held}))
    runs = np.split(days, np.flatnonzero(np.diff(days) > _APART_DAYS) + 1)
    total = sum(rows_by_day.values()) + stored_rows
    for end in (0, -1):
        while (
            len(runs) > 1
            and len(runs[end]) <= 2
            and runs[end][0] not in held
            and runs[end][-1] not in held
        ):
            rows = sum(rows_by_day[day] for day in runs[end])
            if rows > max(0.01 * total, 2 if total > 8 else 0):
                break
            first = str(_date(runs.pop(end)[0]))
            notices.leave_out("Stray rows, dated over a year from all others", rows, first)
    # A row far ahead would become the farm's "today", and every other turbine fall behind it.
    last = runs[-1]
    if len(last) > 1 and last[-1] - last[-2] > _AHEAD_DAYS and last[-1] not in held:
        rows = rows_by_day[last[-1]]
        if rows <= 2 and sum(rows_by_day.values()) >= 100:
            what = "Stray rows, dated over a month after all others"
            notices.leave_out(what, rows, str(_date(last[-1])))
            runs[-1] = last[:-1]
    span = Period(_date(runs[0][0]), _date(runs[-1][-1]))
    if span.length > limits.SPAN_YEARS * 366:
        raise WindwatchError(
            f"The farm would span {span}, over the limit of {limits.SPAN_YEARS} years. "
            "Look for wrong dates at either end, and remove those rows."
        )
    return span


def _date(day: int) -> date:
    return _EPOCH + timedelta(days=int(day))
