"""Which columns of a table hold its times: one, a date beside a clock, or a calendar's parts."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.farm.names.words import key
from analytics.importing.files.table import Chunk, Table, unwrapped
from analytics.importing.tables.columns import is_named, named, period_edge
from analytics.importing.time.clock import stated_zone
from analytics.importing.time.times import joined, looks_like_date, parse_times

_CLOCK = re.compile(
    r"((?:1899|1900|1970)-\d\d-\d\d[ T])?\d{1,2}[:.h]\d\d([:.]\d\d([.,]\d+)?)? ?[\w+:.-]{0,6}"
)
_SPAN = r"(\d\d?):(\d\d)(:\d\d)? ?[-–~] ?(?:\S{6,10} )?(\d\d?):(\d\d)(?::\d\d)?$"
_BOOKKEEPING = re.compile("creat|modif|updat|insert|export|ingest|receiv|load|import")
_CALENDAR = (
    *("year|yyyy|jahr|annee|ano|年", "month|monat|mois|mes|月", "day|tag|jour|dia|日"),
    *("hour|stunde|heure|hora|时", "min(ute|uto)?|分", "sec(ond)?|sekunde|seconde|segundo|秒"),
)


@dataclass(frozen=True)
class TimeColumn:
    columns: tuple[int, ...]  # a stamp; or a date and a clock; or year, month, day, hour...
    is_span: bool = False  # each cell has its period's start and end: 14:50-15:00

    @property
    def date(self) -> int:
        return self.columns[0]

    def cells(self, chunk: Chunk) -> pa.Array:
        """Each row's time as one cell. Of a span, that is its start."""
        cells = self._written(chunk)
        return pc.replace_substring_regex(cells, _SPAN, r"\1:\2\3") if self.is_span else cells

    def _written(self, chunk: Chunk) -> pa.Array:
        if len(self.columns) == 1:
            cells = chunk.columns[self.date]
            return cells if pa.types.is_temporal(cells.type) else chunk.text(self.date)
        texts = [chunk.text(at) for at in self.columns]
        if len(texts) == 2:
            return joined(*texts)
        date = pc.binary_join_element_wise(*texts[:3], "-")
        clock = pc.binary_join_element_wise(*(pc.utf8_lpad(t, 2, "0") for t in texts[3:]), ":")
        return pc.binary_join_element_wise(date, clock, " ")


def time_columns(table: Table, chosen: int | None = None) -> list[TimeColumn]:
    """Find the columns that hold times, the likeliest first."""
    found = []
    for at, name in enumerate(table.names):
        by_name = at == chosen or _is_time_name(name)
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
            time = TimeColumn((at, *_clock_beside(table, at, cells)))
            is_span = _are_spans(table.sample(time.columns[-1]))
            found.append((rank, at, replace(time, is_span=is_span)))
    # A column that is a date's time of day is no time column of its own.
    clocks = {at for *_, time in found for at in time.columns[1:]}
    return [time for _, at, time in sorted(found) if at not in clocks] or _in_parts(table)


def best_for_measurements(table: Table, times: list[TimeColumn]) -> TimeColumn:
    """Choose among time columns: the most complete, then one with a zone, then the likeliest."""
    read = {time: parse_times(time.cells(table.head), "dmy") for time in times}
    known = {time: own.values[~np.isnat(own.values)] for time, own in read.items()}
    minutes = {time: own.astype("datetime64[m]") for time, own in known.items()}

    def is_rival(time: TimeColumn) -> bool:
        """Whether the column could be the rows' time, unlike the date of the last service."""
        apart = np.abs(read[time].values - read[times[0]].values)
        return _is_time_name(table.names[time.date]) or not (apart > np.timedelta64(15, "h")).any()

    rivals = list(filter(is_rival, times))
    most = max(len(known[time]) for time in rivals)
    variety = {time: len(np.unique(minutes[time])) / max(len(known[time]), 1) for time in rivals}

    def doubt(time: TimeColumn) -> tuple[bool, ...]:
        """List what speaks against a column, the gravest first."""
        name, values = table.names[time.date], known[time]
        is_bookkeeping = bool(_BOOKKEEPING.search(key(name)))
        has_only_dates = bool((values == values.astype("datetime64[D]")).all())
        has_gaps = len(values) < 0.99 * most
        has_seconds = bool((values != minutes[time]).any())  # when a row arrived, not its period
        repeats_itself = variety[time] < max(variety.values()) / 2
        lacks_zone = not read[time].zoned.any() and not stated_zone(name, ())
        marks_end = period_edge(name) == "end"
        return (
            is_bookkeeping,
            has_only_dates,
            has_gaps,
            has_seconds,
            repeats_itself,
            lacks_zone,
            marks_end,
        )

    return min(rivals, key=doubt)


def _are_spans(cells: list[str]) -> bool:
    """Whether the -15:00 of 14:50-15:00 moves on with the clock, as no offset from UTC does."""
    matches = filter(None, (re.search(_SPAN, cell) for cell in cells))
    spans = {(int(m[1]) * 60 + int(m[2]), int(m[4]) * 60 + int(m[5])) for m in matches}
    end_moves = len({end for _, end in spans}) > 1
    minutes_long = [(end - start) % (24 * 60) for start, end in spans]
    return end_moves and all(0 < minutes <= 60 for minutes in minutes_long)


def _is_time_name(name: str) -> bool:
    return any(is_named(kind, name) for kind in ("time", "start", "end"))


def _clock_beside(table: Table, date: int, dates: list[str]) -> list[int]:
    """Find the column with the time of day, if the dates have none."""
    parsed = parse_times(pa.array(dates), "dmy").values
    parsed = parsed[~np.isnat(parsed)]
    if (parsed != parsed.astype("datetime64[D]")).any():
        return []
    compact = re.fullmatch(r"\d{8}", dates[0])
    for at in dict.fromkeys([date + 1, *named("time", table.names), date - 1]):
        if 0 <= at < len(table.names) and at != date and not is_named("duration", table.names[at]):
            cells, by_name = table.sample(at), _is_time_name(table.names[at])
            if _are_spans(cells):
                return [at]
            clocks = [c for c in cells if _CLOCK.fullmatch(c) and (by_name or ":" in c)]
            # A sheet's fraction of a day, or the 1450 that goes with 20240305.
            number = re.compile(r"\d{1,6}" if compact else r"0(\.\d+)?")
            numbers = [cell for cell in cells if by_name and number.fullmatch(cell)]
            if max(len(clocks), len(numbers)) > len(cells) / 2:
                return [at]
    return []


def _in_parts(table: Table) -> list[TimeColumn]:
    """Find times that are given as columns of year, month, day, hour and so on."""
    keys, parts = [key(name) for name in table.names], []
    for pattern in _CALENDAR:
        found = [at for at, name in enumerate(keys) if re.fullmatch(pattern, name)]
        if not found:
            break
        parts.append(found[0])
    return [TimeColumn(tuple(parts))] if len(parts) > 3 else []
