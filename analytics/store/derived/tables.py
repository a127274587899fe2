"""Per-turbine tables derived from measurements, such as residuals. Only changed days are redone.

New rows go to a turbine's head file. When that is long, its rows move to the turbine's archive
file, which is otherwise never written. The head names its archive, so replacing the head is the
one step that changes a table.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from io import BufferedReader
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from uuid import uuid4

import numpy as np
import pandas as pd

from analytics.errors import WindwatchError
from analytics.farm import Calendar, Period, day_label
from analytics.farm.tables import Column
from analytics.store import checksums
from analytics.store.derived import version
from analytics.store.derived.table_file import SUFFIX, Rows, read_about, read_rows, write_rows
from analytics.store.files import digest, when_free

Sources = Mapping[str, date]
"""Each piece of a turbine's data by a name of its own, with the first day that it touches."""

HEAD_TIME = np.timedelta64(32, "D")  # from its first row to its last

T = TypeVar("T")


class DamagedTableError(WindwatchError):
    """A turbine's table was damaged or missing. It is gone now, and can be computed again."""


class _Stamp(NamedTuple):
    """What a head file says of its table."""

    key: str
    sources: dict[str, str]
    archive: str = ""  # the file's name
    archive_stop: str = ""  # its rows from this time on have been replaced


@dataclass(frozen=True)
class DailyTables:
    """A table for each turbine, on a UTC index, with columns of (signal, member).

    Ask what is `outdated`, compute those days, `update`, then `read`. `key` names what the tables
    rest on besides their sources and the code. `rebuild` does all that for a table found damaged.
    """

    folder: Path
    key: str
    rebuild: Callable[[], None] | None = field(default=None, compare=False, repr=False)
    calendar: Calendar | None = (
        None  # the farm's if rows are instants; None if they are days' labels
    )

    def outdated(self, turbine: str, sources: Sources, span: Period) -> Period | None:
        """The days to compute again, if any."""
        try:
            return self._outdated(turbine, sources, span)
        except DamagedTableError:
            return span

    def _outdated(self, turbine: str, sources: Sources, span: Period) -> Period | None:
        stamp = self._stamp(turbine, verify=False)
        if stamp.key != self._valid_for or not (self.folder / stamp.archive).exists():
            return span
        known = zip(stamp.sources, map(date.fromisoformat, stamp.sources.values()), strict=True)
        changed = set(known) ^ sources.items()
        if not changed:
            return None
        self._stamp(turbine)  # the earlier days are kept, so they must be whole
        first = min(day for _, day in changed)
        return Period(min(max(first, span.first), span.last), span.last)

    def update(
        self, turbine: str, sources: Sources, span: Period, redone: Period, table: pd.DataFrame
    ) -> None:
        """Store `table` in place of the days from the start of `redone` on."""
        rows, own = Rows.of(table), digest(turbine)
        stamp = _Stamp(self._valid_for, {name: str(day) for name, day in sources.items()})
        if redone != span:
            old, head = self._read_head(turbine, None)
            start = self._first_stamp(redone.first)
            rows = head.before(start).then(rows)
            if old.archive:
                stop = min(pd.Timestamp(old.archive_stop), start)
                stamp = stamp._replace(archive=old.archive, archive_stop=stop.isoformat())
        if long := len(rows.times) and rows.times[-1] - rows.times[0] > HEAD_TIME:
            with suppress(DamagedTableError):  # the table is then rebuilt when it is next used
                name = f"{own}-{uuid4().hex[:8]}{SUFFIX}"
                write_rows(self.folder / name, {}, self._with_archive(turbine, stamp, rows, None))
                rows = rows.before(rows.index[0])
                stop = self._first_stamp(span.day_after)
                stamp = stamp._replace(archive=name, archive_stop=stop.isoformat())
        write_rows(self._head(turbine), stamp._asdict(), rows)
        if long or redone == span:
            for path in self.folder.glob(f"{own}*"):
                if path.name not in (own + SUFFIX, stamp.archive):
                    checksums.remove_outdated(path)

    def read(self, turbine: str, columns: Sequence[Column] | None = None) -> pd.DataFrame:
        return self._rebuilding(partial(self._rows, turbine, columns)).frame()

    def side_by_side(
        self, turbines: list[str], times: pd.DatetimeIndex
    ) -> Callable[[str, str], pd.DataFrame]:
        """A reader of one column from every turbine's table."""

        def read(signal: str, member: str) -> pd.DataFrame:
            block, wanted = np.empty((len(turbines), len(times))), times.to_numpy("datetime64[us]")
            for place, turbine in enumerate(turbines):
                rows = self._rebuilding(partial(self._rows, turbine, [(signal, member)]))
                (values,) = rows.values
                if not np.array_equal(rows.times, wanted):
                    values = pd.Series(values, rows.times).reindex(wanted)
                block[place] = values
            return pd.DataFrame(block.T, times, turbines, copy=False)

        return read

    def _first_stamp(self, day: date) -> pd.Timestamp:
        """Where a day's rows begin."""
        return self.calendar.midnight(day) if self.calendar else day_label(day)

    @property
    def _valid_for(self) -> str:
        return digest(self.key, version.code_version())

    def _stamp(self, turbine: str, verify: bool = True) -> _Stamp:
        with self._open(turbine, self._head(turbine), verify) as file:
            return _checked(read_about(file))

    def _read_head(self, turbine: str, columns: Sequence[Column] | None) -> tuple[_Stamp, Rows]:
        with self._open(turbine, self._head(turbine)) as file:
            about, rows = read_rows(file, columns)
            return _checked(about), rows

    def _rows(self, turbine: str, columns: Sequence[Column] | None) -> Rows:
        return self._with_archive(turbine, *self._read_head(turbine, columns), columns)

    def _with_archive(
        self, turbine: str, stamp: _Stamp, head: Rows, columns: Sequence[Column] | None
    ) -> Rows:
        if not stamp.archive:
            return head
        with self._open(turbine, self.folder / stamp.archive) as file:
            _, older = read_rows(file, columns)
        return older.before(pd.Timestamp(stamp.archive_stop)).then(head)

    def _rebuilding(self, read: Callable[[], T]) -> T:
        try:
            return read()
        except DamagedTableError:
            if not self.rebuild:
                raise
            self.rebuild()
            return read()

    @contextmanager
    def _open(self, turbine: str, path: Path, verify: bool = True) -> Iterator[BufferedReader]:
        """A file that another program holds is waited for, and never taken for damaged."""
        try:
            if verify and checksums.remembered_checksum(path) != checksums.ENDS_WITH_OWN:
                raise ValueError("the file has changed since it was written")
            with when_free(path, lambda: path.open("rb")) as file:
                yield file
        except (OSError, ValueError, KeyError, TypeError) as error:
            when_free(path, lambda: path.unlink(missing_ok=True))
            raise DamagedTableError(
                f"The stored results of {turbine} were damaged: {error}. Try again to renew them."
            ) from error

    def _head(self, turbine: str) -> Path:
        return self.folder / f"{digest(turbine)}{SUFFIX}"


def _checked(about: dict[str, Any]) -> _Stamp:
    stamp = _Stamp(**about)
    if stamp.archive and not re.fullmatch(rf"\w+-\w+\{SUFFIX}", stamp.archive):
        raise ValueError("it names no archive of its own")
    return stamp
