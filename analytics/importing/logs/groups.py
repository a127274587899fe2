"""Logs that name a turbine once for a group of entries: in its first row, or in a heading row."""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from analytics.importing.tables.turbines import logged_turbine

_LABEL = re.compile(r"^[^\W\d][^\d:：]*[:：]\s*|\s*\(\d+[^)]*\)$")  # "Turbine: T01 (3 stops)"


def heading_name(text: str) -> str:
    return _LABEL.sub("", text) or text


def is_like_a_turbine(name: str, known: Collection[str]) -> bool:
    """One of the farm's turbines, or a name that differs from one only in its number."""
    if name.isdecimal():
        return name in known
    shapes = {re.sub(r"\d+", "#", each) for each in known}
    return bool(logged_turbine(name, known)) or re.sub(r"\d+", "#", name) in shapes


def count_the_rows(cells: pd.Series) -> bool:
    """Whether the cells are the entries' numbers: 1, 2, 3, perhaps starting again in each group."""
    if not cells.str.fullmatch(r"\d{1,9}").all():
        return False
    numbers = cells.astype(int)
    return bool(((numbers.diff() == 1) | (numbers == 1)).iloc[1:].all())


def from_groups(
    written: pd.Series, headings: Mapping[int, str], known: Collection[str]
) -> pd.Series:
    """Each entry's turbine, from its own cell and the headings, both by line. "" if it has none."""
    above = pd.Series(headings, dtype=str).reindex(written.index, method="ffill")
    if headings and above.notna().all():
        names = above.unique()
        are_turbines = any(not n.isdecimal() and is_like_a_turbine(n, known) for n in names)
        numbered = count_the_rows(written) and all(re.search(r"\d", name) for name in names)
        if numbered or (are_turbines and written.str.fullmatch(r"\d*").all()):
            return above
        return written.mask(written == "", above)
    named = written[written != ""]
    # Among entries that each name their turbine, an empty cell is an omission.
    if named.is_unique or (
        not (written.eq(written.shift()) & (written != "")).any()
        and (2 * len(named) <= len(written))
    ):
        return named.reindex(written.index).ffill().fillna("")
    return written
