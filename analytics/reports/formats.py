"""Tables as CSV text and as Parquet files."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

_CELLS_AT_ONCE = 1_000_000
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]", re.ASCII)
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def write_parquet(parts: Iterable[pd.DataFrame], path: Path) -> None:
    """Write a table one part at a time. The first part with rows sets the columns' types."""
    parts = iter(parts)
    first = next(parts)
    if first.empty:
        first = next((part for part in parts if len(part)), first)
    schema = pa.Schema.from_pandas(first, preserve_index=False)
    with path.open("wb") as file, pq.ParquetWriter(file, schema) as writer:
        writer.write_table(pa.Table.from_pandas(first, schema, preserve_index=False))
        for part in parts:
            writer.write_table(pa.Table.from_pandas(part, schema, preserve_index=False))


def csv_text(parts: Iterable[pd.DataFrame]) -> Iterator[str]:
    """Give a table as CSV text, as `DataFrame.to_csv` does but several times as fast."""
    for number, part in enumerate(parts):
        if number == 0:
            yield _lines([_as_text(part.columns.to_series())])
        columns = [_with_times_as_text(column) for _, column in part.items()]
        step = _CELLS_AT_ONCE // max(1, len(columns))
        for start in range(0, len(part), step):
            cells = (_as_cells(column.iloc[start : start + step]) for column in columns)
            yield _lines(zip(*cells, strict=True))


def _lines(rows: Iterable[Iterable[str]]) -> str:
    # A reader would skip an empty line.
    return "".join([f"{line}\n" if line else '""\n' for line in map(",".join, rows)])


def _with_times_as_text(column: pd.Series) -> pd.Series:
    if not isinstance(column.dtype, pd.DatetimeTZDtype):
        return column
    unit = "us" if column.dt.microsecond.any() else "s"
    text = column.dt.tz_localize(None).to_numpy(f"datetime64[{unit}]").astype(str)
    return (pd.Series(text, column.index) + "+00:00").where(column.notna())


def _as_cells(column: pd.Series) -> list[str]:
    """Format a column's cells, each distinct value only once."""
    if not pd.api.types.is_numeric_dtype(column):
        return _as_text(column)
    if column.dtype != np.float64:
        return column.astype(str).fillna("").tolist()
    codes, bits = pd.factorize(column.to_numpy().view(np.int64))  # as floats, -0.0 equals 0.0
    numbers = bits.view(np.float64)
    cells = np.array([*map(repr, numbers.tolist())], object)
    cells[np.isnan(numbers)] = ""
    return cells[codes].tolist()


def _as_text(column: pd.Series) -> list[str]:
    codes, texts = pd.factorize(column.astype(str).fillna(""))
    return np.array([*map(_as_cell, texts.tolist())], object)[codes].tolist()


def _as_cell(text: str) -> str:
    """Quote text as a CSV cell.

    A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text.
    """
    text = "'" + text if _FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
