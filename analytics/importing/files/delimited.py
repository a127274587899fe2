"""Reads CSV and other delimited text, with any separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import IO

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from analytics.errors import WindwatchError
from analytics.importing import limits
from analytics.importing.files.decoding import TextFile
from analytics.importing.files.headers import find_header
from analytics.importing.files.sources import InputFile, NotATableError
from analytics.importing.files.table import HEAD_ROWS, MISSING, SPACES, Chunk, Table

BLOCK_BYTES = 16_000_000
_HEAD_BYTES = 250_000
_LINES_A_CELL = 199  # beyond these, a quote is taken to be unclosed
_SEPARATORS = "\t;|,"  # in a tie the rarer wins: commas are also found in numbers and names
_NULLS = sorted({*MISSING, *map(str.upper, MISSING), "NaN", "None", "Null"})
_DATED = re.compile(r"\d[-/.]\w+[-/.]\d\d|\d:\d\d")


def read_delimited(source: InputFile, encoding: str | None, separator: str | None = None) -> Table:
    """Read a text file's header and first rows. The table reads the rest on demand."""
    file = TextFile(source, encoding)
    with file.open() as stream:
        text = _block(stream, _HEAD_BYTES, source.name).decode()
    if _is_binary_or_markup(text):
        raise NotATableError(f"{source.name} is not a table. Export it as CSV, xlsx or Parquet.")
    separator = separator or _separator(text)
    numbered = list(islice(_rows(text, separator, source.name), HEAD_ROWS))
    header = find_header(source.name, [row for _, row in numbered])
    lines = [line for line, _ in numbered[header.rows :]]
    rows = [row for _, row in numbered[header.rows :]]

    # Some exports end every row with a separator, and not the header.
    widths = Counter(len(row) for row in rows if row)
    usual_width = widths.most_common(1)[0][0] if widths else 0
    named_width = len(header.names)
    skipped_lines = lines[0] - 1 if lines else text.count("\n") + 1
    dialect = _Dialect(file, separator, skipped_lines, named_width, max(named_width, usual_width))
    head = Chunk.of(lines, rows, named_width)
    return Table(source, header, head, dialect.chunks, separator=separator, text_file=file)


def _is_binary_or_markup(text: str) -> bool:
    start = text.rstrip("\x00")[:4096]
    control_characters = len(re.findall(r"[\x00-\x08]", start))
    return control_characters > len(start) / 100 or start.lstrip().startswith(("<", "{"))


@dataclass(frozen=True)
class _Dialect:
    """How one file's rows are written, and the reader that follows from it."""

    file: TextFile
    separator: str
    skipped_lines: int
    named_width: int
    width: int

    def chunks(self, numbers: Sequence[int], decimal: str) -> Iterator[Chunk]:
        """Read the rows below the header, a block at a time."""
        source = self.file.source
        first_line, bytes_read = self.skipped_lines + 1, 0
        with self.file.open() as stream:
            for _ in range(self.skipped_lines):
                stream.readline()
            while data := _block(stream, BLOCK_BYTES, source.name):
                line_ends = _count(data, b"\n")
                line_count = line_ends if data.endswith(b"\n") else line_ends + 1
                lines = np.arange(first_line, first_line + line_count)
                chunk = (
                    self._at_once(data, lines, numbers, decimal)
                    or self._at_once(data, lines, (), decimal)  # a number column has words in it
                    or self._row_by_row(data.decode(), first_line)
                )
                first_line += line_ends
                bytes_read += len(data)
                if bytes_read > limits.FILE_BYTES:
                    raise WindwatchError(
                        f"{source.name} unpacks to over {limits.FILE_BYTES // limits.GB} GB, "
                        "the limit. Export it by year or by turbine."
                    )
                yield replace(chunk, share=min(1.0, bytes_read / source.size))

    def _at_once(
        self, data: bytes, lines: np.ndarray, numbers: Sequence[int], decimal: str
    ) -> Chunk | None:
        """Parse a block quickly. Returns None unless each line is one full row."""
        names = [str(at) for at in range(self.width)]
        types = dict.fromkeys(names, pa.string()) | {str(at): pa.float64() for at in numbers}
        try:
            table = arrow_csv.read_csv(
                pa.py_buffer(data),
                arrow_csv.ReadOptions(
                    column_names=names, block_size=max(1_000_000, 2000 * self.width)
                ),
                arrow_csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(
                    check_utf8=False, column_types=types, null_values=_NULLS, decimal_point=decimal
                ),
            )
        except pa.ArrowInvalid:
            return None
        chunk = Chunk(lines, [column.combine_chunks() for column in table.columns])
        unnamed_columns = range(self.named_width, self.width)
        has_surplus_cells = any(any(chunk.labels(at).categories) for at in unnamed_columns)
        if len(table) != len(lines) or has_surplus_cells or self.separator == " ":
            return None
        return chunk

    def _row_by_row(self, text: str, first_line: int) -> Chunk:
        """Parse a block of any shape, slowly."""
        name = self.file.source.name
        rows = _rows(text.rstrip("\x00"), self.separator, name, first_line, strict=True)
        filled = {line: row for line, row in rows if "".join(row).strip(SPACES)}
        for line, row in filled.items():
            surplus = "".join(row[self.named_width :]).strip(SPACES)
            if surplus and not row[0].startswith("#"):
                raise WindwatchError(
                    f"{name}, line {line}, has {len(row)} cells, and the header "
                    f"{self.named_width}. Put quotes around any cell that holds "
                    f"{self.separator!r}, or export with another separator."
                )
        lines = list(filled)
        short_lines = [line for line in lines if len(filled[line]) < self.named_width]
        only_the_last_is_short = len(short_lines) == 1 and short_lines[0] == lines[-1]
        cut_off = only_the_last_is_short and not text.endswith("\n")
        chunk = Chunk.of(lines, list(filled.values()), self.named_width)
        return replace(chunk, short_lines=short_lines, cut_off=cut_off)


def _block(file: IO[bytes], size: int, name: str) -> bytes:
    """Read about `size` bytes, up to the end of a row."""
    start = file.read(size)
    lines = [file.readline(limits.LINE_BYTES)]
    if len(lines[0]) == limits.LINE_BYTES:
        raise NotATableError(
            f"{name} has a line of over {limits.LINE_BYTES:,} characters, so it is not a "
            "table. Export it as CSV, xlsx or Parquet."
        )
    quotes = _count(start, b'"') if b'"' in start else 0
    quotes += lines[0].count(b'"')
    # After an odd number of quotes, the row goes on: a cell has several lines.
    while quotes % 2 and len(lines) < _LINES_A_CELL and lines[-1]:
        lines.append(file.readline(limits.LINE_BYTES))
        quotes += lines[-1].count(b'"')
    return b"".join([start, *lines])


def _count(data: bytes, byte: bytes) -> int:
    """Count a byte, several times as fast as `bytes.count` does."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(byte)))


def _rows(
    text: str, separator: str, name: str, first_line: int = 1, strict: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """Split text into rows of cells, each with the number of its first line."""
    if strict:  # padding after a closing quote is harmless
        ends = re.escape(separator) + "\n"
        text = re.sub(f'(?<=[^"{ends}])" +(?=[{ends}])', '"', text)
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = first_line
    try:
        for row in reader:
            yield line, row
            line = first_line + reader.line_num
    except csv.Error as error:
        raise WindwatchError(
            f"{name}, line {line}, cannot be split into cells: {error}. "
            "Look there for a quote that is not closed."
        ) from error


def _separator(text: str) -> str:
    """Find the separator that gives most lines as many cells, and the header a name for each."""
    unquoted = re.sub(r'"[^"]*"', "_", text)
    lines = [line for line in unquoted.split("\n", HEAD_ROWS)[:HEAD_ROWS] if line.strip()]

    def agreeing(separator: str) -> float:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        agree = max(counts.values(), default=0)
        # Decimal commas also line up, so a comma has to win clearly.
        return (agree + counts.total()) * (0.6 if separator == "," else 1)

    best = max(_SEPARATORS, key=agreeing)
    if agreeing(best) <= 0.2 * len(lines):
        return " " if agreeing(" ") else ","
    # A character inside one column's cells lines up as well as the separator does.
    rivals = [other for other in _SEPARATORS if agreeing(other) > 0.5 * agreeing(best)]
    return max([best, *rivals], key=lambda other: _names(lines, other, other == best))


def _names(lines: Sequence[str], separator: str, may_be_wider: bool) -> int:
    """Count the column names that this separator would give.

    They are the words of a line that has no date, and as many cells as the rows or one fewer.
    """
    counts = Counter(line.count(separator) for line in lines if separator in line)
    usual_width = counts.most_common(1)[0][0] + 1
    most = 0
    for line in lines[:100]:
        cells = line.split(separator)
        is_wider = len(cells) > usual_width
        fits = len(cells) >= max(2, usual_width - 1) and (may_be_wider or not is_wider)
        if fits and not _DATED.search(line):
            words = [cell for cell in cells if any(map(str.isalpha, cell))]
            most = max(most, len(words))
    return most
