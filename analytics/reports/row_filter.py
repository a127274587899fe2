"""Which rows of an exported table are wanted."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from analytics.errors import WindwatchError
from analytics.farm import DAY, Period
from analytics.farm.dates import Day, as_date, as_period

# The columns that say when a row begins and ends. An empty end means that it still lasts.
_SPANS = (("opened", "closed"), ("start", "end"))
_MOMENTS = ("date", "time", "failure_time")


@dataclass(frozen=True)
class RowFilter:
    turbines: tuple[str, ...] = ()
    signals: tuple[str, ...] = ()
    first: date | None = None
    last: date | None = None

    @classmethod
    def of(
        cls,
        turbines: str | Iterable[str],
        signals: str | Iterable[str],
        first: Day | None,
        last: Day | None,
    ) -> "RowFilter":
        if first and last:
            as_period(first, last)  # refuses them in the wrong order
        return cls(
            _names(turbines),
            _names(signals),
            as_date(first) if first else None,
            as_date(last) if last else None,
        )

    def within(self, span: Period) -> Period | None:
        """The days of `span` that are wanted; None if that is none of them."""
        first, last = max(self.first or date.min, span.first), min(self.last or date.max, span.last)
        return Period(first, last) if first <= last else None

    def apply(self, rows: pd.DataFrame, table: str) -> pd.DataFrame:
        """A filter that a table has no column for is refused, so that none is silently ignored."""
        for column, names in (("turbine", self.turbines), ("signal", self.signals)):
            if names and column not in rows:
                raise WindwatchError(f"The table {table} has no {column}s. Leave out that filter.")
            rows = rows[rows[column].isin(names)] if names else rows
        if not (self.first or self.last):
            return rows
        begins, ends = _when(rows, table)
        kept = pd.Series(True, rows.index)
        if self.first:
            kept &= ~(ends < pd.Timestamp(self.first, tz="UTC"))
        if self.last:
            kept &= begins < pd.Timestamp(self.last, tz="UTC") + DAY
        return rows[kept]


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(dict.fromkeys(given))


def _when(rows: pd.DataFrame, table: str) -> tuple[pd.Series, pd.Series]:
    def times(column: str) -> pd.Series:
        return pd.to_datetime(rows[column], utc=True)

    if moment := next((name for name in _MOMENTS if name in rows), None):
        return times(moment), times(moment)
    if "week" in rows:
        return times("week"), times("week") + 6 * DAY
    for begin, end in _SPANS:
        if begin in rows:
            lasting = times(end) if begin == "opened" else times(end).fillna(times(begin))
            return times(begin), lasting
    raise WindwatchError(f"The table {table} has no dates. Leave out the first and last day.")
