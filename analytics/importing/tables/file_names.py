"""Which part of the names of several files and folders is the turbine."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, islice

import numpy as np

from analytics.farm import Role
from analytics.importing.files.table import Table
from analytics.importing.signals.naming import read_name
from analytics.importing.tables.layouts import Layout, TableKind
from analytics.importing.tables.tags import is_plain_name, name_in
from analytics.importing.tables.turbines import in_titles, words_of_path
from analytics.importing.time.times import parse_times

_PAIRS_COMPARED = 20


def varying_names(tables: Sequence[tuple[Table, Layout]]) -> dict[Table, str]:
    """The turbine of each table whose path has more in it: a site, a season, a group of signals.

    A word names the turbine if files that differ only in that word hold the same signals at the
    same times. A word that only parts one turbine's data does not.
    """
    layouts = {
        table: layout
        for table, layout in tables
        if layout.kind is TableKind.MEASUREMENTS and layout.turbine is None and not in_titles(table)
    }

    @cache
    def span(table: Table) -> np.ndarray:
        ends = [np.array([], "datetime64[us]")]
        for chunk in table.chunks():
            times = parse_times(layouts[table].time.cells(chunk), "dmy").values
            times = np.sort(times[~np.isnat(times)])
            ends += [times[:1], times[-1:]]
        return np.sort(np.concatenate(ends))

    def signals(table: Table) -> set[str]:
        names = (table.names[at] for at in layouts[table].others)
        return {Role.POWER if read_name(name).role is Role.POWER else name for name in names}

    def overlap(one: Table, other: Table) -> bool:
        if not signals(one) & signals(other) or not len(span(one)) or not len(span(other)):
            return False
        return bool(max(span(one)[0], span(other)[0]) < min(span(one)[-1], span(other)[-1]))

    alike: dict[int, dict[Table, list[str]]] = defaultdict(dict)
    for table in layouts:
        words = words_of_path(table)
        if not any(map(is_plain_name, words)):
            alike[len(words)][table] = words
    return {t: name for paths in alike.values() for t, name in _named(paths, overlap).items()}


def _named(
    paths: dict[Table, list[str]], overlap: Callable[[Table, Table], bool]
) -> dict[Table, str]:
    columns = [set(words) for words in zip(*paths.values(), strict=True)]
    varying = [at for at, words in enumerate(columns) if len(words) > 1]
    has_site = any(len(words) == 1 and name_in(*words) for words in columns)
    if len(varying) + has_site < 2:
        return {}
    found = {at: [overlap(*pair) for pair in _pairs(paths, at)] for at in varying}
    others = [at for at, overlaps in found.items() if overlaps and not any(overlaps)]
    if not any(map(any, found.values())) or not (others or has_site):
        return {}
    own = [at for at in varying if at not in others]
    if own[0] and own[0] - 1 not in varying and all(map(str.isdecimal, columns[own[0]])):
        own.insert(0, own[0] - 1)  # Moor_1, rather than 1
    return {table: "_".join(words[at] for at in own) for table, words in paths.items()}


def _pairs(paths: dict[Table, list[str]], at: int) -> list[tuple[Table, Table]]:
    """Some tables whose paths differ in this word alone."""
    groups: dict[tuple[str, ...], dict[str, Table]] = defaultdict(dict)
    for table, words in paths.items():
        groups[(*words[:at], *words[at + 1 :])].setdefault(words[at], table)
    pairs = (pair for group in groups.values() for pair in combinations(group.values(), 2))
    return list(islice(pairs, _PAIRS_COMPARED))
