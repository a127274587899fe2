"""A turbine that is named once for a group of rows: in its first row, or in a heading above it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.farm.names.words import key
from analytics.importing.files.numbers import is_number
from analytics.importing.files.table import Chunk, Table, tidy
from analytics.importing.options import ImportOptions
from analytics.importing.tables.columns import is_named, named
from analytics.importing.tables.layouts import Layout
from analytics.importing.tables.tags import name_in
from analytics.importing.tables.turbines import in_heading, in_titles
from analytics.importing.time.time_columns import time_columns
from analytics.importing.time.times import looks_like_date

_NAMING = re.compile("(system|object|source|node)?(name|id)|system|object|source")
_ADDED = "Turbine of the heading"
_SEARCHED_CHUNKS = 4
_NOTE = "A turbine named once was taken for the rows below it, up to the next name"

Naming = Callable[[str], str | None]


def with_names_filled(table: Table, options: ImportOptions) -> tuple[Table, str | None]:
    """Put the turbine on every row, where a column names it only in each group's first row.

    Returns the table and that column's name, or the table as it is and None.
    """
    times = time_columns(table)
    if not times or not len(table.head.lines):
        return table, None
    time = times[0].date
    free = [at for at in range(len(table.names)) if all(at not in t.columns for t in times)]
    asked = options.turbine_column
    chosen = [at for at in free if asked and key(table.names[at]) == key(asked)]
    own = chosen or [at for at in named("turbine", table.names) if table.sample(at)]
    if not own and options.turbine:
        return table, None
    sparse = [at for at in own or free if _names_groups(table, at, time, bool(own))]
    has_full_turbine_column = len(sparse) < len(own)
    if sparse and not has_full_turbine_column:
        return _filled(table, sparse[0], time), table.names[sparse[0]]
    return table, None


def with_headings(table: Table, layout: Layout) -> Table | None:
    """Add a last column for the turbine, if rows above the groups name it. Else give None."""
    time = layout.time.date
    if len(table.names) < 2:
        return None
    for naming in (in_heading, _any_name):
        first = _first_heading(table, naming, time)
        if first is not None:
            return _headed(table, naming, first, time)
    return None


def _names_groups(table: Table, at: int, time: int, is_turbine_column: bool) -> bool:
    """Whether the column starts with a name and is mostly empty, unlike one with a few gaps."""
    cells = table.head.columns[at]
    if not is_turbine_column and pa.types.is_floating(cells.type):
        return False
    filled, timed = ~_is_blank(table.head, at), ~_is_blank(table.head, time)
    gaps = (timed & ~filled).sum()
    starts_with_name = filled[: timed.argmax() + 1].any()  # in the first row with a time, or above
    if gaps < max(3, filled.sum()) or not starts_with_name:
        return False
    names = table.sample(at)
    if is_turbine_column or not names:
        return bool(names)
    if name_in(table.source.path.stem) or in_titles(table) or any(map(is_number, names)):
        return False
    return bool(_NAMING.fullmatch(key(table.names[at]))) or all(name_in(n) == n for n in names)


def _filled(table: Table, at: int, time: int) -> Table:
    """Fill each empty cell of the column `at` with the name above it."""

    def fill(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        last = ""
        for chunk in chunks:
            written = np.asarray(chunk.labels(at), object)
            is_header, timed = written == table.names[at], ~_is_blank(chunk, time)
            names, last = _carried(np.where(is_header, "", written), last)
            cells = pa.array(np.where(timed & ~is_header, names, ""), pa.string())
            yield chunk.with_column(at, cells)

    return replace(table.transformed(fill), notes=(_NOTE,))


def _headed(table: Table, naming: Naming, first: str, time: int) -> Table:
    """Replace the heading rows with a column of their names. `first` holds until the first."""

    def fill(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        last = first
        for chunk in chunks:
            headings = _headings(chunk, naming)
            written = np.full(len(chunk.lines), "", object)
            written[list(headings)] = list(headings.values())
            names, last = _carried(written, last)
            is_header = np.asarray(pc.equal(chunk.text(time), table.names[time]))
            cells = pa.array(np.where(is_header | _is_blank(chunk, time), "", names), pa.string())
            yield chunk.with_column(len(table.names), cells).without(list(headings))

    header = replace(table.header, names=[*table.names, _ADDED], units=[*table.header.units, ""])
    notes = (_NOTE,) if _headings(table.head, naming) else ()
    return replace(table.transformed(fill), header=header, notes=notes)


def _first_heading(table: Table, naming: Naming, time: int) -> str | None:
    """The name that holds at the first row ("" if that row is itself one), if there are groups."""
    titles = table.header.titles
    opens = 0 in _headings(table.head, naming)
    above = in_titles(table) or (naming(titles[-1]) if titles else None)
    if naming is in_heading and (opens or in_titles(table)):
        return above or ""
    # Any other text is a turbine's name only if the times start again below the next such text.
    is_bare = opens or (above and len(above.split()) < 3)
    return (above or "") if is_bare and _starts_again(table, naming, time) else None


def _starts_again(table: Table, naming: Naming, time: int) -> bool:
    """Whether a time from above the second heading comes again below it."""
    seen: list[str] = []
    is_below = False
    for chunk in islice(table.chunks(), _SEARCHED_CHUNKS):
        cells = chunk.text(time)
        later = [row for row in _headings(chunk, naming) if chunk.lines[row] > table.head.lines[0]]
        cut = 0 if is_below else next(iter(later), len(cells))
        seen = seen or [*filter(looks_like_date, cells[: min(cut, 300)].to_pylist())]
        is_below = is_below or bool(later)
        if pc.any(pc.is_in(cells[cut:], pa.array(seen, pa.string()))).as_py():
            return True
    return False


def _headings(chunk: Chunk, naming: Naming) -> dict[int, str]:
    """Find the turbine of each heading, by row. A heading fills at most the first two columns."""
    width = len(chunk.columns)
    rows = np.flatnonzero(_is_blank(chunk, min(2, width - 1)))
    if not len(rows) or chunk.columns[0].type != pa.string():
        return {}
    rows = rows[np.asarray(pc.match_substring_regex(chunk.text(0).take(rows), r"^\W*\pL|[#号]"))]
    few = Chunk(chunk.lines[rows], [column.take(rows) for column in chunk.columns])
    blank = [np.ones(len(rows), bool), *(_is_blank(few, at) for at in range(2, width))]
    alone = np.all(blank, axis=0)
    cells = zip(rows, alone, few.text(0).to_pylist(), few.text(1).to_pylist(), strict=True)
    texts = {
        int(row): f"{tidy(one).rstrip(':')}: {tidy(other)}" if other else tidy(one)
        for row, is_alone, one, other in cells
        if is_alone and (not other or is_named("turbine", one))
    }
    return {row: name for row, text in texts.items() if (name := naming(text.lstrip("#% ")))}


def _any_name(text: str) -> str | None:
    return None if looks_like_date(text) or len(text) > 40 else in_heading(text) or text


def _carried(names: Sequence[str] | np.ndarray, last: str) -> tuple[np.ndarray, str]:
    """Fill each gap from above, starting with `last`. Also returns the name at the end."""
    written = np.concatenate([np.array([last], object), names])
    named_rows = np.where(written != "", np.arange(len(written)), 0)
    latest_named_row = np.maximum.accumulate(named_rows)
    filled = written[latest_named_row]
    return filled[1:], filled[-1]


def _is_blank(chunk: Chunk, at: int) -> np.ndarray:
    cells = chunk.columns[at]
    is_text = pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)
    return np.asarray(pc.equal(chunk.text(at), "") if is_text else cells.is_null())
