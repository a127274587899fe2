"""What a table is (measurements, a log, a description), and which column holds what."""

import re
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd
import pyarrow as pa

from analytics.errors import WindwatchError
from analytics.farm import Role
from analytics.ingest.columns import is_named, named
from analytics.ingest.naming import read_name
from analytics.ingest.notices import listed, quoted
from analytics.ingest.numbers import holds_numbers
from analytics.ingest.options import ImportOptions
from analytics.ingest.table import Chunk, NotATableError, Table, unwrapped
from analytics.ingest.times import joined, looks_like_date, parse_times
from analytics.ingest.units import known_unit
from analytics.ingest.words import key

_CLOCK = re.compile(r"(\d{4}-\d\d-\d\d[ T])?\d{1,2}[:.h]\d\d([:.]\d\d([.,]\d+)?)? ?[\w+:.-]{0,6}")
_FAILURE_WORDS = re.compile("failure|logbook|panne|defaillance|ausfall|schaden|averia|fallo|维修")
_VAGUE_TURBINES = ("unit", "plant", "station", "device", "equipment", "machine", "asset")


class Kind(StrEnum):
    MEASUREMENTS = "measurements"
    FAILURE_LOG = "failure log"
    STATUS_LOG = "status log"
    DESCRIPTION = "description"
    MAPPING = "mapping"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class TimeColumn:
    date: int
    clock: int | None = None  # the time of day, where it has a column of its own

    @property
    def columns(self) -> tuple[int, ...]:
        return (self.date,) if self.clock is None else (self.date, self.clock)

    def cells(self, chunk: Chunk) -> pa.Array:
        if self.clock is not None:
            return joined(chunk.text(self.date), chunk.text(self.clock))
        cells = chunk.columns[self.date]
        return cells if pa.types.is_temporal(cells.type) else chunk.text(self.date)


@dataclass(frozen=True)
class Layout:
    kind: Kind
    time: TimeColumn
    end: TimeColumn | None
    turbine: int | None
    tag: int | None  # in a historian's long form, the column that names the signal
    others: tuple[int, ...]  # for the long form, the value comes first


def undated_kind(table: Table) -> Kind | None:
    """The kind of a table that says what signals are, and so has no times."""
    keys = {key(name) for name in table.names}
    if _time_columns(table):
        return None
    if "signal" in keys and keys & {"role", "component"}:
        return Kind.MAPPING
    return Kind.DESCRIPTION if named("tag", table.names) and named("meaning", table.names) else None


def find_layout(table: Table, options: ImportOptions, kind: Kind | None = None) -> Layout:
    times = _time_columns(table, _chosen(table, options.time_column))
    if not times:
        raise _no_time(table)
    ends = [time for time in times if is_named("end", table.names[time.date])]
    time = next((time for time in times if time not in ends), times[0])
    end = next((other for other in ends if other != time), None)
    taken = {column for time in times for column in time.columns}
    free = [at for at in range(len(table.names)) if at not in taken]
    turbine = _chosen(table, options.turbine_column)
    if turbine is None:
        turbine = _named_turbine(table, free)
    free = [at for at in free if at != turbine]
    long_form = None if kind else _long_form(table, free)
    if long_form:
        tag, value = long_form
        others = (value, *(at for at in free if at not in long_form))
        return Layout(Kind.MEASUREMENTS, time, end, turbine, tag, others)
    kind = kind or _kind(table, free)
    if turbine is None and kind is Kind.MEASUREMENTS:
        turbine = _evident_turbine(table, time, free)
    return Layout(kind, time, end, turbine, None, tuple(at for at in free if at != turbine))


def _chosen(table: Table, name: str | None) -> int | None:
    """The column that the user named. Logs beside the measurements need not have it."""
    return next((at for at, own in enumerate(table.names) if name and key(own) == key(name)), None)


def _time_columns(table: Table, chosen: int | None = None) -> list[TimeColumn]:
    """The columns that hold times, the likeliest first."""
    found = []
    for at, name in enumerate(table.names):
        by_name = at == chosen or any(is_named(kind, name) for kind in ("time", "start", "end"))
        if pa.types.is_floating(table.head.columns[at].type) and not by_name:
            continue
        first = table.head.text(at)[:20].to_pylist()
        if not by_name and any(first) and not any(looks_like_date(unwrapped(c)) for c in first):
            continue
        cells = table.sample(at)
        dated = sum(looks_like_date(unwrapped(cell)) for cell in cells)
        if by_name and cells and dated < len(cells) / 2:  # serial days, or seconds since 1970
            dated = int((~np.isnat(parse_times(pa.array(cells), "dmy").values)).sum())
        if dated >= max(1, len(cells) / 2) or (by_name and dated):
            rank = (at != chosen, not by_name, "utc" not in key(name))
            found.append((rank, at, TimeColumn(at, _clock_beside(table, at, cells))))
    clocks = {time.clock for *_, time in found}
    return [time for _, at, time in sorted(found) if at not in clocks]


def _clock_beside(table: Table, date: int, dates: list[str]) -> int | None:
    parsed = parse_times(pa.array(dates), "dmy").values
    parsed = parsed[~np.isnat(parsed)]
    if (parsed != parsed.astype("datetime64[D]")).any():
        return None
    for at in dict.fromkeys([date + 1, *named("time", table.names), date - 1]):
        if 0 <= at < len(table.names) and at != date and (cells := table.sample(at)):
            name = table.names[at]
            by_name = any(is_named(kind, name) for kind in ("time", "start", "end"))
            clocks = [c for c in cells if _CLOCK.fullmatch(c) and (by_name or ":" in c)]
            clocks = [
                c
                for c in clocks
                if not looks_like_date(c) or c[:4] in ("1899", "1900", "1970") or ":" not in c
            ]
            fractions = [c for c in cells if by_name and re.fullmatch(r"0(\.\d+)?", c)]
            if max(len(clocks), len(fractions)) > len(cells) / 2 and not is_named("duration", name):
                return at
    return None


def _no_time(table: Table) -> WindwatchError:
    if table.is_empty:
        return NotATableError(f"{table.name} has no rows below its header. Export it again.")
    for at in named("time", table.names):
        if cells := table.sample(at):
            return WindwatchError(
                f"{table.name}: column {table.names[at]} holds {quoted(cells[0])}, which is not a "
                "date and time. Export times such as 2024-03-31 14:50."
            )
    return NotATableError(
        f"{table.name} has no column of dates and times among {listed(map(quoted, table.names))}. "
        "Export it with one, or name it with --time-column."
    )


def _named_turbine(table: Table, free: list[int]) -> int | None:
    found = [
        at
        for at in free
        if is_named("turbine", table.names[at])
        and (cells := table.sample(at))
        and not (
            key(table.names[at]) == "unit" and any(len(c) > 1 and known_unit(c) for c in cells)
        )
    ]

    def doubt(at: int) -> tuple[bool, bool]:
        cells = table.sample(at)
        return key(table.names[at]).startswith(_VAGUE_TURBINES), holds_numbers(cells)

    return min(found, key=doubt, default=None)


def _evident_turbine(table: Table, time: TimeColumn, free: list[int]) -> int | None:
    """A column under any name that tells apart the rows that share a time."""
    times = pd.Series(time.cells(table.head).cast(pa.string()).to_pylist())
    for at in free:
        cells = table.sample(at)
        if len(cells) < 0.8 * len(times) or not cells:
            continue
        numeric = holds_numbers(cells)
        vague = key(table.names[at]) in ("id", "name", "no", "nr", "source", "location", "site")
        names = pd.Series(table.head.labels(at))
        if not numeric and all(re.fullmatch(r"(?i)(wtg|wec|wea|wt|t)\W?\d+", c) for c in cells):
            return at
        if (numeric and not vague) or names.nunique() > max(len(cells) / 2, 1):
            continue
        apart = pd.concat([times, names], axis=1).duplicated().mean() < 0.05
        if apart and (times.duplicated().mean() > 0.3 or (vague and not numeric)):
            return at
    return None


def _long_form(table: Table, free: list[int]) -> tuple[int, int] | None:
    """The columns of tags and of values."""
    tags = [at for at in free if is_named("tag", table.names[at]) and table.sample(at)]
    values = [at for at in free if is_named("value", table.names[at])]
    if len(free) == 2 and values and not tags:
        tags = [at for at in free if at != values[0] and not holds_numbers(table.sample(at))]
    if tags and values and len(free) <= 8:
        return min(tags, key=lambda at: holds_numbers(table.sample(at))), values[0]
    return None


def _kind(table: Table, free: list[int]) -> Kind:
    if len(free) > 30:
        return Kind.MEASUREMENTS
    words = [table.names[at] for at in free if not holds_numbers(table.sample(at))]
    numeric = [table.names[at] for at in free if table.names[at] not in words and table.sample(at)]
    measured = [
        n for n in numeric if read_name(n).role not in (Role.STATUS, Role.OTHER, Role.COUNTER)
    ]

    def has(*kinds: str) -> bool:
        return any(is_named(kind, name) for kind in kinds for name in words)

    if len(measured) > has("message") or len(numeric) > 6:
        return Kind.MEASUREMENTS
    # Controllers' logs name components too, beside a code.
    coded = bool(named("code", table.names))
    by_file_name = _FAILURE_WORDS.search(key(table.source.path.stem + table.sheet))
    if words and (by_file_name or (has("component", "label") and not coded)):
        return Kind.FAILURE_LOG
    if has("message") or (has("status", "comment") and (coded or not numeric)):
        return Kind.STATUS_LOG
    return Kind.MEASUREMENTS
