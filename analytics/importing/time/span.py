"""Leaves out the rows whose wrong date would move the first or last day of a farm."""

from collections import Counter
from collections.abc import Collection, Mapping
from datetime import UTC, date, datetime, timedelta

import numpy as np

from analytics.errors import WindwatchError
from analytics.farm import Period
from analytics.importing import limits
from analytics.importing.notices import Notices

_APART_DAYS, _MONTH_DAYS, _AHEAD_DAYS = 366, 31, 7
_FEW_ROWS = 12  # of a turbine
_EPOCH = date(1970, 1, 1)


def believable_span(
    by_turbine: Mapping[str, Counter[int]],
    stored: Period | None,
    stored_rows: int,
    known: Collection[str],
    notices: Notices,
) -> Period:
    """Find the farm's first and last day, without stray rows long before or after all others.

    `by_turbine` counts the new rows by days since 1970. `known` are the turbines already stored.
    """
    rows_by_day: Counter[int] = Counter()
    for own in by_turbine.values():
        rows_by_day.update(own)
    held = range((stored.first - _EPOCH).days, (stored.last - _EPOCH).days + 1) if stored else ()
    days = np.array(sorted({*rows_by_day, *held}))
    runs = _split_at_gaps(days, _APART_DAYS)
    total = sum(rows_by_day.values()) + stored_rows
    most_stray_rows = max(0.01 * total, 2 if total > 8 else 0)
    for end in (0, -1):  # the first run of days, then the last
        while len(runs) > 1:
            is_brief = len(runs[end]) <= 2
            is_stored = runs[end][0] in held or runs[end][-1] in held
            rows = sum(rows_by_day[day] for day in runs[end])
            if not is_brief or is_stored or rows > most_stray_rows:
                break
            first = str(_date(runs.pop(end)[0]))
            notices.leave_out("Stray rows, dated over a year from all others", rows, first)
    # A row far ahead would become the farm's "today", and every other turbine fall behind it.
    runs = _split_at_gaps(np.concatenate(runs), _AHEAD_DAYS)
    while len(runs) > 1 and runs[-1][0] > max(held, default=runs[0][0]):
        gap = runs[-1][0] - runs[-2][-1]
        if not _is_ahead(runs[-1], gap, by_turbine, known):
            break
        ahead = runs.pop()
        rows = sum(rows_by_day[day] for day in ahead)
        notices.leave_out("Stray rows, dated long after all others", rows, str(_date(ahead[0])))
    span = Period(_date(runs[0][0]), _date(runs[-1][-1]))
    if span.length > limits.SPAN_YEARS * 366:
        raise WindwatchError(
            f"The farm would span {span}, over the limit of {limits.SPAN_YEARS} years. "
            "Look for wrong dates at either end, and remove those rows."
        )
    return span


def _split_at_gaps(days: np.ndarray, longest_gap: int) -> list[np.ndarray]:
    return np.split(days, np.flatnonzero(np.diff(days) > longest_gap) + 1)


def _is_ahead(
    days: np.ndarray, gap: int, by_turbine: Mapping[str, Counter[int]], known: Collection[str]
) -> bool:
    """Whether the last days, which follow a gap, are wrong dates and not the end of an outage."""
    if _date(days[0] - 1) > datetime.now(UTC).date():
        return True
    late = {name: sum(own[day] for day in days.tolist()) for name, own in by_turbine.items()}
    late = {name: rows for name, rows in late.items() if rows}
    early = {
        name: sum(rows for day, rows in own.items() if day < days[0])
        for name, own in by_turbine.items()
    }
    share = sum(late.values()) / (sum(late.values()) + sum(early.values()))
    if gap > _MONTH_DAYS and max(late.values()) < _FEW_ROWS and share < 0.15:
        return all(early[name] or name in known or late[name] <= 2 for name in late)
    # After an outage of the whole farm, most turbines come back together.
    is_minority = len(late) <= len(by_turbine) / 2 and share < 0.35
    return is_minority and len(days) <= _AHEAD_DAYS and all(early[n] or n in known for n in late)


def _date(day: int) -> date:
    return _EPOCH + timedelta(days=int(day))
