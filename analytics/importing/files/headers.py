"""Finds the column names among title rows, comments and units."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from analytics.errors import WindwatchError
from analytics.importing import limits
from analytics.importing.files.sources import NotATableError
from analytics.importing.files.table import Header, tidy, unwrapped
from analytics.importing.notices import quoted
from analytics.importing.signals.units import known_unit
from analytics.importing.tables.columns import is_key_name, is_named
from analytics.importing.time.times import looks_like_date

_SEARCHED_ROWS = 100
_NUMBER = re.compile(r"[-+−(]?[\d.,:' ]*\d[\d.,]*(e[-+]?\d+)?\)?", re.IGNORECASE)


def find_header(name: str, rows: Sequence[Sequence[str]]) -> Header:
    """Find the header: the first of the rows with the most different words."""
    cells = [[unwrapped(cell) for cell in row] for row in rows[:_SEARCHED_ROWS]]
    if not any(map(any, cells)):
        raise NotATableError(f"{name} is empty. Export it again.")
    at = max(range(len(cells)), key=lambda n: _likeness(cells[n]))
    names = [cells[at][0].lstrip("#% ") or cells[at][0], *cells[at][1:]]
    if any(map(looks_like_date, names)) and sum(map(bool, names)) > 1:
        raise WindwatchError(
            f"{name} has no row of column names above its data (row {at + 1} starts with "
            f"{quoted(names[0])}). Export it with one, with the times down a column."
        )
    below = at + 1
    # Turbines or components on one row, and signals on another.
    if below < len(cells) and _is_more_header(
        names, cells[below], cells[below + 1 :], is_lower=True
    ):
        names, below = _stacked(names, cells[below]), below + 1
    elif at and _is_more_header(names, cells[at - 1], cells[below:], is_lower=False):
        names = _stacked(cells[at - 1], names)
    units = [""] * len(names)
    following = next((n for n in range(below, len(cells)) if any(cells[n])), None)
    if following is not None and _is_units(cells[following], names):
        units = [known_unit(cell) or "" for cell in [*cells[following], *units][: len(names)]]
        below = following + 1
    filled = (dict.fromkeys(filter(None, row)) for row in cells[:at] if any(row))
    titles = [" ".join(row).lstrip("#% ") for row in filled]
    return Header(checked_names(name, names), units, titles, below)


def header_of_levels(file: str, columns: Sequence[Sequence[str]]) -> Header:
    """Join each column's levels into one name. The last level may hold the units."""
    levels = [
        [tidy(n) for n in own if tidy(n) and not n.startswith("Unnamed: ")] for own in columns
    ]
    lasts = [own[-1] for own in levels if len(own) > 1]
    has_units = sum(known_unit(last) is not None for last in lasts) > 0.6 * len(lasts)
    names, units = [], []
    for written, own in zip(columns, levels, strict=True):
        unit = known_unit(own[-1]) if has_units and len(own) > 1 else None
        parts = own[:-1] if unit else own
        is_key = len(parts) > 1 and is_key_name(parts[-1]) and not is_named("value", parts[-1])
        name = parts[-1] if is_key else " ".join(dict.fromkeys(parts))
        names.append(name if len(written) > 1 else "".join(written))
        units.append(unit or "")
    return Header(checked_names(file, names), units)


def checked_names(file: str, names: Sequence[str]) -> list[str]:
    """Trim the names and number those that repeat. Any number of them may be blank."""
    if len(names) > limits.COLUMNS:
        raise WindwatchError(
            f"{file} has {len(names):,} columns, over the limit of {limits.COLUMNS:,}. "
            "Export fewer signals, or a file for each turbine."
        )
    seen: Counter[str] = Counter()
    result = []
    for written in names:
        single_spaced = " ".join(written.split())
        name = "".join(filter(str.isprintable, single_spaced))
        if len(name) > limits.NAME_CHARACTERS:
            raise NotATableError(
                f"{file} has a column name of over {limits.NAME_CHARACTERS} characters, "
                f"{quoted(name)}. Check that it is a table, with a row of names."
            )
        seen[name] += 1
        result.append(f"{name} ({seen[name]})" if name and seen[name] > 1 else name)
    return result


def _is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) or looks_like_date(cell)


def _likeness(row: Sequence[str]) -> int:
    """Score how much a row looks like a header. Names such as "Time" count extra."""
    filled = {cell for cell in row if tidy(cell)}
    words = [cell for cell in filled if not _is_value(cell)]
    dated = any(map(looks_like_date, filled))
    keys = 0 if dated else sum(map(is_key_name, words))
    return len(words) + 2 * min(keys, 2)


def _is_more_header(
    names: Sequence[str], row: Sequence[str], body: Sequence[Sequence[str]], is_lower: bool
) -> bool:
    """Whether the row above or below the names is needed to give each column its own name."""
    if any(map(looks_like_date, row)) or _is_units(row, names) or len({*row[1:]} - {""}) < 2:
        return False
    stacked = _stacked(names, row) if is_lower else _stacked(row, names)
    filled = [name for name in names if name]
    if len(set(filled)) < 0.7 * len(names) and len(names) > 3:
        return len(set(stacked)) >= len(stacked) - 1
    # With only a few names lacking, the row must be all words, and plainly not data or a title.
    pairs = list(zip(names, row, strict=False))
    adds = is_lower and (not row[0] or any(cell and not name for name, cell in pairs))
    merged = any(name == cell and is_key_name(name) for name, cell in pairs)  # over both rows
    return (
        (adds or merged or len(set(filled)) < len(filled))
        and len(set(stacked)) == len(stacked)
        and not any(_is_value(cell) or cell.endswith(":") for cell in row)
        and any(looks_like_date(cell) for following in body[:3] for cell in following)
    )


def _stacked(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Join two header rows into one name for each column."""
    # CSV saves a merged cell as its first column and blanks; a workbook's comes filled in.
    is_spread = any(one and one == other for one, other in pairwise(upper))
    names, top = [], ""
    for own, bottom in zip_longest(upper, lower, fillvalue=""):
        top = own if own or is_spread else top
        alone = top == bottom or (is_key_name(bottom) and not is_named("value", bottom))
        names.append(bottom if alone else f"{top} {bottom}".strip())
    return names


def _is_units(row: Sequence[str], names: Sequence[str]) -> bool:
    """Whether the row holds the units of the columns."""
    pairs = list(zip_longest(row, names, fillvalue=""))
    if any(known_unit(cell) and is_named("unit", name) for cell, name in pairs):
        return False  # an entry of a description or a mapping
    row = ["" if cell == name else cell for cell, name in pairs]  # merged with the name above
    filled = [cell for cell in row if tidy(cell)]
    units = sum(known_unit(cell) is not None for cell in filled)
    if any(map(_is_value, filled)) or (tidy(row[0]) and units < 2 and len(filled) > 1):
        return False
    return units > 0 and (units >= 0.4 * len(filled) or not tidy(row[0]))
