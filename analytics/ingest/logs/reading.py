"""What failure logs and status logs share: entries with a time, a turbine and text."""

import re

import numpy as np
import pandas as pd

from analytics.errors import WindwatchError
from analytics.ingest import limits
from analytics.ingest.files.numbers import holds_numbers, to_number
from analytics.ingest.files.table import Chunk, Table, as_text
from analytics.ingest.notices import quoted
from analytics.ingest.tables.columns import is_named
from analytics.ingest.tables.layouts import Layout
from analytics.ingest.tables.reading import (
    Setting,
    TimeReader,
    is_plausible,
    stated_turbine,
    which_turbine,
)
from analytics.ingest.tables.turbines import logged_turbine, logged_turbines, rest_of_file_name
from analytics.ingest.time.clock import before_the_change, both_readings
from analytics.ingest.time.time_columns import TimeColumn
from analytics.ingest.words import key, tokens

_DURATION_UNITS = {"s": "s", "sec": "s", "min": "min", "h": "h", "hour": "h"}
_TOTALS = re.compile(r"\W*(sub|grand )?(total|sum|count|average|mean|gesamt|合计|end|export)", re.I)


class Log:
    """The rows of a log that have a time, and their cells by the kind of their column."""

    def __init__(self, table: Table, layout: Layout, setting: Setting) -> None:
        self._times = TimeReader(table, layout, setting)
        self.table = table.head_only() if setting.preview else table
        self._layout, self._setting = layout, setting
        parts = []
        for chunk in self.table.chunks():
            parts.append(self._read(chunk))
            if sum(map(len, parts)) > limits.LOG_ROWS:
                raise WindwatchError(
                    f"{table.name} has over {limits.LOG_ROWS:,} rows, the limit for a log. "
                    "Export it by year."
                )
        self._cells = pd.concat(parts)
        self.entries = self._cells[["start", "end"]]

    def has(self, *kinds: str) -> bool:
        return self._column(kinds) is not None

    def text(self, *kinds: str) -> pd.Series:
        """The first column of the first of these kinds that the log has; else empty cells."""
        at = self._column(kinds)
        return pd.Series("", self._cells.index, str) if at is None else self._cells[at].astype(str)

    def durations(self) -> pd.Series:
        """As 36:03:03, or as a number whose unit is in the column's name."""
        text = self.text("duration")
        name = next(name for name in self.table.names if is_named("duration", name))
        unit = _DURATION_UNITS.get(re.sub("(?<=.)(ute|ond)?s?$", "", tokens(name)[-1].lower()))
        if unit and holds_numbers([*text[:50]]):
            return pd.to_timedelta(text.map(to_number), unit)
        clock = text.str.fullmatch(r"\d+:\d\d:\d\d")
        self._setting.notices.count(
            'Durations without a unit, ignored (name the column such as "Duration (s)")',
            ((text != "") & ~clock).sum(),
            self.table.name,
        )
        return pd.to_timedelta(text.where(clock))

    def other_text(self) -> pd.Series:
        """The first column of words that has no other use."""
        for at in self._layout.others:
            used = any(is_named(kind, self.table.names[at]) for kind in ("component", "kind"))
            if not used and not holds_numbers(self.table.sample(at)):
                return self._cells[at].astype(str)
        return self.text()

    def turbines(self) -> pd.Series | str:
        """Each entry's turbine, or a list of them, as the measurements spell them."""
        known = self._setting.turbines
        if self._layout.turbine is None:
            name = stated_turbine(self.table, self._setting)
            name = name or logged_turbine(rest_of_file_name(self.table), known)
            if not name and len(known) != 1:
                raise which_turbine(self.table)
            return self._matched(name or known[0])
        written = self._cells[self._layout.turbine].astype(str)
        if (written == "").any():
            raise WindwatchError(
                f"{self.table.place((written == '').idxmax())} names no turbine. "
                "Fill it in, or remove the row."
            )
        owners = {
            text: [*map(self._matched, logged_turbines(text, known))] or self._matched(text)
            for text in written.unique()
        }
        return written.map(owners)

    def _matched(self, written: str) -> str:
        name = logged_turbine(written, self._setting.turbines)
        if name is None:
            what = "Turbines in the logs that have no measurements; their entries are kept"
            self._setting.notices.name(what, written)
        elif name != written:
            self._setting.notices.name("Turbines matched by name", f"{written} as {name}")
        return name or written

    def _column(self, kinds: tuple[str, ...]) -> int | None:
        names = self.table.names
        found = (at for kind in kinds for at in self._layout.others if is_named(kind, names[at]))
        # A system, such as the drive train, says less than a component beside it.
        return min(found, key=lambda at: key(names[at]) in ("system", "assembly"), default=None)

    def _read(self, chunk: Chunk) -> pd.DataFrame:
        layout, notices = self._layout, self._setting.notices
        columns = [at for at in (layout.turbine, *layout.others) if at is not None]
        cells = pd.DataFrame({at: chunk.labels(at) for at in columns}, index=chunk.lines)
        start = self._readings(chunk, layout.time)[0]
        early, late = (
            self._readings(chunk, layout.end)
            if layout.end
            else (start + np.timedelta64("NaT"),) * 2
        )
        end = np.where(early < start, late, early)
        written = as_text(layout.time.cells(chunk)).fill_null("").to_numpy(zero_copy_only=False)
        for row in np.flatnonzero(np.isnat(start)):
            self._pass_over(chunk.lines[row], written[row], list(cells.iloc[row]))
        if (odd := ~np.isnat(start) & ~is_plausible(start)).any():
            what = f"Log entries dated before {limits.FIRST_YEAR} or after {limits.LAST_YEAR}"
            notices.leave_out(what, odd.sum(), self.table.place(chunk.lines[odd][0]))
        if (odd := (end < start) & is_plausible(end)).any():
            what = "Log entries that end before they start, kept without an end"
            notices.count(what, odd.sum(), self.table.place(chunk.lines[odd][0]))
        end = np.where((end >= start) & is_plausible(end), end, np.datetime64("NaT"))
        times = {"start": pd.DatetimeIndex(start, tz="UTC"), "end": pd.DatetimeIndex(end, tz="UTC")}
        return cells.assign(**times)[is_plausible(start)]

    def _pass_over(self, line: int, time: str, cells: list[str]) -> None:
        """A row without a time is a footer or a header again, unless it reads like an entry."""
        filled = [cell for cell in (time, *cells) if cell]
        is_aside = any(map(_TOTALS.match, filled[:2])) or time in self.table.names
        if sum(map(bool, cells)) > 1 and not is_aside:
            raise WindwatchError(
                f"{self.table.place(line)} has {quoted(time) if time else 'nothing'} for a time, "
                f"under {self.table.names[self._layout.time.date]}. Fill it in, or remove the row."
            )
        self._setting.notices.leave_out("Rows without a time", bool(filled), self.table.place(line))

    def _readings(self, chunk: Chunk, column: TimeColumn) -> tuple[np.ndarray, np.ndarray]:
        times = self._times.read(chunk, column)
        local = ~times.zoned & is_plausible(times.values)
        earlier, later = times.values.copy(), times.values.copy()
        if local.any():
            zone, values = self._times.zone(), times.values[local]
            unchanged = before_the_change(values, zone)
            for target, reading in zip((earlier, later), both_readings(values, zone), strict=True):
                target[local] = np.where(np.isnat(reading), unchanged, reading)
        return earlier, later
