"""Code lists: what each of a controller's codes means, and whether it stops the turbine."""

import pandas as pd

from analytics.errors import WindwatchError
from analytics.importing.files.table import Table
from analytics.importing.logs import stop_words
from analytics.importing.logs.columns import is_log_column
from analytics.importing.notices import quoted
from analytics.words import listed


def is_code_list(table: Table) -> bool:
    """For a table without times. One with units, or with signals' names, describes signals."""
    if _column(table, "code", "number") is None:
        return False
    of_signals = _column(table, "unit", "tag") is not None
    has_text = _column(table, "message", "meaning") is not None
    return _column(table, "stop flag", "stop category") is not None or (has_text and not of_signals)


def read_code_list(table: Table) -> pd.DataFrame:
    """`code`, `text`, and `stop`, which is None where the list does not tell."""
    if not is_code_list(table):
        raise WindwatchError(
            f"{table.name} has the columns {listed(table.names)}. A code list has `code`, and "
            "`text` or `stop` or both."
        )
    kinds = [("code", "number"), ("message", "meaning", "tag"), ("stop flag",), ("stop category",)]
    columns = [_column(table, *each) for each in (*kinds, ("status", "category"))]
    found: dict[str, tuple[str, bool | None]] = {}
    for line, row in table.rows():
        code, text, flag, category, status = ("" if at is None else row[at] for at in columns)
        if not any(row):
            continue
        if not code:
            raise WindwatchError(f"{table.place(line)} has no code. Fill it in, or remove the row.")
        if flag and stop_words.yes_or_no(flag) is None:
            raise WindwatchError(
                f"{table.place(line)} has {quoted(flag)} for whether code {quoted(code)} is a "
                "stop. Write 1 or 0, or yes or no."
            )
        answers = (
            stop_words.yes_or_no(flag),
            stop_words.stop_category_means_stop(category),
            stop_words.status_means_stop(status),
            stop_words.message_means_stop(text) or None,
        )
        stop = next((answer for answer in answers if answer is not None), None)
        if found.setdefault(code, (text, stop))[1] != stop:
            raise WindwatchError(
                f"{table.place(line)} lists code {quoted(code)} again, differently. Keep one."
            )
    rows = [(code, *rest) for code, rest in found.items()]
    return pd.DataFrame(rows, columns=["code", "text", "stop"], dtype=object)


def _column(table: Table, *kinds: str) -> int | None:
    names = list(enumerate(table.names))
    return next((at for kind in kinds for at, name in names if is_log_column(kind, name)), None)
