"""Say which of a status log's entries are stops. Masks and results follow."""

from collections.abc import Iterable

import pandas as pd

from analytics.errors import WindwatchError
from analytics.importing.files.formats import read_tables
from analytics.importing.files.sources import File, find_sources
from analytics.importing.jobs.status_log import log_extract
from analytics.importing.logs.code_lists import is_code_list, read_code_list
from analytics.store import Workspace
from analytics.store.farms import LOCAL, Edit
from analytics.store.records import stop_marks
from analytics.store.records.stop_marks import StopMark, comparable

Names = Iterable[str | int] | str | int


def mark_stops(
    workspace: Workspace,
    farm: str,
    stop: bool | None = True,
    *,
    codes: Names = (),
    categories: Names = (),
    messages: Names = (),
    edit: Edit = LOCAL,
) -> int:
    """Mark entries of the status log, stored and later ones, as stops or not.

    A code's mark overrules a message's, and a message's overrules a category's.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        stop: Whether they are stops. None removes the mark.
        codes: The controller's codes.
        categories: Values of the log's status or category column, such as "Warning".
        messages: Whole messages. Those that differ only in their numbers count as one.
        edit: Who makes the change, and the version that they last read.

    Returns:
        How many stored entries have one of these codes, categories or messages.
    """
    store = workspace.farm(farm)
    marks = [
        StopMark(kind, str(name).strip(), stop)
        for kind, names in zip(stop_marks.KINDS, (categories, messages, codes), strict=True)
        for name in ([names] if isinstance(names, str | int) else names)
    ]
    if not marks or not all(mark.name for mark in marks):
        raise WindwatchError("Name the code, category or message to mark.")
    stop_marks.save_marks(store, marks, edit)
    entries, keys = log_extract(store).entries, {mark.key for mark in marks}
    found = pd.Series(False, entries.index)
    for kind in {mark.kind for mark in marks}:
        names = entries[kind]
        found |= names.isin([n for n in names.unique() if (kind, comparable(kind, n)) in keys])
    return int(found.sum())


def load_code_list(workspace: Workspace, farm: str, file: File, *, edit: Edit = LOCAL) -> int:
    """Mark many codes at once, and give them their texts.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        file: A table with the column `code`, and `text` or `stop` (1 or 0) or both.
        edit: Who makes the change, and the version that they last read.

    Returns:
        The number of codes in the list.
    """
    store = workspace.farm(farm)
    tables = [table for source in find_sources([file]) for table in read_tables(source, None)]
    # A workbook may have other sheets. If none is a code list, reading one says why.
    lists = [table for table in tables if is_code_list(table)] or tables
    marks = [mark for table in lists for mark in stop_marks.code_marks(read_code_list(table))]
    stop_marks.save_marks(store, marks, edit)
    return len(marks)


def marks_table(workspace: Workspace, farm: str) -> pd.DataFrame:
    """`kind`, `name`, `text` and `stop` (1, 0 or empty) of each mark and each listed code."""
    marks = stop_marks.read_marks(workspace.farm(farm)).values()
    rows = [(mark.kind, mark.name, mark.text, mark.stop) for mark in marks]
    table = pd.DataFrame(rows, columns=["kind", "name", "text", "stop"])
    return table.astype({"stop": "boolean"}).astype({"stop": "Int64"})
