"""Status logs, which controllers write."""

import re
from collections.abc import Callable

import pandas as pd

from analytics.farm.names.words import key
from analytics.importing.files.table import Table
from analytics.importing.logs import stop_codes
from analytics.importing.logs.reading import Log
from analytics.importing.notices import Notices
from analytics.importing.tables.layouts import Layout
from analytics.importing.tables.reading import ImportContext

_STOP_LIST = re.compile("downtime|stops|stoppage|outages|stillstand|arrets|paradas|停机")
_COLUMNS = ["turbine", "start", "end", "code", "category", "message", "stops"]


def read_statuses(table: Table, layout: Layout, context: ImportContext) -> pd.DataFrame:
    """Read a status log as `turbine`, `start`, `end`, `code`, `category`, `message`, `stops`."""
    log = Log(table, layout, context)
    rows = log.entries.assign(turbine=log.turbines())
    message = log.text("message", "comment", "status", "code")
    if layout.end is None and log.has("duration"):
        rows["end"] = rows.start + log.durations()
    stops = _stops(log, message)
    if not stops.any() and not context.preview:
        context.notices.name(
            "Status logs that name no stop, and so mask nothing (mark their stops with "
            "`windwatch codes`, or under Status log on the Data page)",
            table.name,
        )
    category = log.first(_are_words, "stop category", "status", "category")
    rows = rows.assign(code=_codes(log), category=category, message=message, stops=stops)
    rows = rows.explode("turbine", ignore_index=True)
    if layout.end is None and not log.has("duration") and log.has("status", "state"):
        # A state lasts until the next.
        rows["end"] = rows.sort_values("start", kind="stable").groupby("turbine").start.shift(-1)
    return merge_repeats(rows[_COLUMNS], context.notices, table.name)


def merge_repeats(entries: pd.DataFrame, notices: Notices, where: str = "") -> pd.DataFrame:
    """Keep one entry for each turbine, start, code and message: a stop if any is, the longest."""
    same = ["turbine", "start", "code", "message"]
    if not (repeats := entries.duplicated(same).sum()):
        return entries
    what = "Log entries that repeat a turbine, time, code and message, merged"
    notices.count(what, repeats, where)
    ranked = entries.sort_values(["stops", "end"], na_position="first", kind="stable")
    return ranked.drop_duplicates(same, keep="last").sort_index()


def _codes(log: Log) -> pd.Series:
    if log.has("code", "number"):
        return log.text("code", "number")
    return log.first(lambda cells: not _are_words(cells), "state", "status", but="severity")


def _stops(log: Log, message: pd.Series) -> pd.Series:
    """Mark the entries that are stops.

    The first column that tells decides. A fault flag that is off leaves it open.
    """
    table = log.table
    only_stops = _STOP_LIST.search(key(table.source.path.stem + table.sheet))
    by_message = _meanings(message, stop_codes.message_means_stop)
    answers = (
        _meanings(log.first(_are_flags, "stop flag"), stop_codes.yes_or_no),
        _meanings(log.text("stop category"), stop_codes.stop_category_means_stop),
        _meanings(log.first(_are_flags, "fault flag"), lambda c: stop_codes.yes_or_no(c) or None),
        _meanings(
            log.first(_are_words, "status", "state", "category"), stop_codes.status_means_stop
        ),
    )
    stops = by_message | bool(only_stops and not log.has("status"))
    for answer in reversed(answers):
        stops = answer.fillna(stops)
    return stops.astype(bool)


def _meanings(cells: pd.Series, meaning: Callable[[str], bool | None]) -> pd.Series:
    """Apply `meaning` to the cells, once for each different text."""
    positions, texts = cells.factorize()
    return pd.Series(pd.array([*map(meaning, texts)], "boolean")[positions], cells.index)


def _are_words(cells: list[str]) -> bool:
    return any(character.isalpha() for cell in cells for character in cell)


def _are_flags(cells: list[str]) -> bool:
    return all(stop_codes.yes_or_no(cell) is not None for cell in cells)
