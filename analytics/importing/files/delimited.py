"""CSV and other delimited text, in any encoding and with any separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pyarrow as pa
from charset_normalizer import from_bytes
from pyarrow import csv as arrow_csv

from analytics.errors import WindwatchError
from analytics.importing import limits
from analytics.importing.files.headers import find_header
from analytics.importing.files.sources import InputFile
from analytics.importing.files.table import HEAD_ROWS, MISSING, SPACES, Chunk, NotATableError, Table

BLOCK_CHARACTERS = 16_000_000
_HEAD_CHARACTERS = 250_000
_CHARACTERS_A_READ = 64_000  # few enough to be decoded and encoded within the processor's cache
_SEPARATORS = "\t;|,"  # in a tie the rarer wins: commas are also found in numbers and names
_NULLS = sorted({*MISSING, *map(str.upper, MISSING), "NaN", "None", "Null"})
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A degree sign, or ℃, may be a file's only character beyond ASCII. In Windows-1252 these pairs of
# bytes spell nothing.
_DEGREE_SIGNS = {
    "gb18030": rb"\xa1[\xe3\xe6]",
    "cp932": rb"\x81[\x8b\x8e]",
    "cp949": rb"\xa1[\xc6\xc9](?![a-z])",
    "cp950": rb"\xa2[XJ]",
}
_DATED = re.compile(r"\d[-/.]\w+[-/.]\d\d|\d:\d\d")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """For the stray degree sign in a file that was UTF-8, or plain ASCII, until then."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


def read_delimited(source: InputFile, encoding: str | None, separator: str | None = None) -> Table:
    with source.open() as stream:
        encoding = encoding or _encoding(stream.read(_HEAD_CHARACTERS))
    with _opened(source, encoding) as file:
        text = _block(file, _HEAD_CHARACTERS, source.name).decode()
    start = text.rstrip("\x00")[:4096]
    is_binary = len(re.findall(r"[\x00-\x08]", start)) > len(start) / 100
    if is_binary or start.lstrip()[:1] in ("<", "{"):
        raise NotATableError(f"{source.name} is not a table. Export it as CSV, xlsx or Parquet.")
    separator = separator or _separator(text)
    numbered = list(islice(_rows(text, separator, source.name), HEAD_ROWS))
    header = find_header(source.name, [row for _, row in numbered])
    body = numbered[header.rows :]
    # Some exports end every row with a separator, and not the header.
    usual = Counter(len(row) for _, row in body if row).most_common(1)
    width = max(len(header.names), usual[0][0] if usual else 0)
    skipped = body[0][0] - 1 if body else text.count("\n") + 1
    dialect = _Dialect(source, encoding, separator, skipped, len(header.names), width)
    head = Chunk.of([line for line, _ in body], [row for _, row in body], len(header.names))
    return Table(source, header, head, dialect.chunks, separator=separator)


@dataclass(frozen=True)
class _Dialect:
    source: InputFile
    encoding: str
    separator: str
    skipped_lines: int
    named_width: int
    width: int

    def chunks(self, numbers: Sequence[int], decimal: str) -> Iterator[Chunk]:
        line, done = self.skipped_lines + 1, 0
        with _opened(self.source, self.encoding) as file:
            for _ in range(self.skipped_lines):
                file.readline()
            while data := _block(file, BLOCK_CHARACTERS, self.source.name):
                breaks = _count(data, b"\n")
                lines = np.arange(line, line + breaks + (not data.endswith(b"\n")))
                chunk = (
                    self._at_once(data, lines, numbers, decimal)
                    or self._at_once(data, lines, (), decimal)
                    or self._row_by_row(data.decode(), line)
                )
                line, done = line + breaks, done + len(data)
                if done > limits.FILE_BYTES:
                    raise WindwatchError(
                        f"{self.source.name} unpacks to over {limits.FILE_BYTES // limits.GB} GB, "
                        "the limit. Export it by year or by turbine."
                    )
                yield replace(chunk, share=min(1.0, done / self.source.size))

    def _at_once(
        self, data: bytes, lines: np.ndarray, numbers: Sequence[int], decimal: str
    ) -> Chunk | None:
        """The quick way, for a block with one full row on each line; else None."""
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
        spilling = any(
            any(chunk.labels(at).categories) for at in range(self.named_width, self.width)
        )
        return None if len(table) != len(lines) or spilling or self.separator == " " else chunk

    def _row_by_row(self, text: str, first_line: int) -> Chunk:
        rows = _rows(text.rstrip("\x00"), self.separator, self.source.name, first_line, strict=True)
        numbered = [(line, row) for line, row in rows if "".join(row).strip(SPACES)]
        for line, row in numbered:
            if "".join(row[self.named_width :]).strip(SPACES) and not row[0].startswith("#"):
                raise WindwatchError(
                    f"{self.source.name}, line {line}, has {len(row)} cells, and the header "
                    f"{self.named_width}. Put quotes around any cell that holds "
                    f"{self.separator!r}, or export with another separator."
                )
        short = [line for line, row in numbered if len(row) < self.named_width]
        chunk = Chunk.of([n for n, _ in numbered], [row for _, row in numbered], self.named_width)
        cut_off = not text.endswith("\n") and short == [*chunk.lines[-1:]] != []
        return replace(chunk, short_lines=short, cut_off=cut_off)


@contextmanager
def _opened(source: InputFile, encoding: str) -> Iterator[io.TextIOWrapper]:
    with source.open() as stream, io.TextIOWrapper(stream, encoding, "windows-1252") as file:
        try:
            yield file
        except UnicodeError as error:
            raise WindwatchError(
                f"{source.name} is not {encoding} text.",
                remedy="Name its encoding with {}.",
                option="encoding",
            ) from error


def _block(file: io.TextIOWrapper, size: int, name: str) -> bytes:
    """About `size` characters, up to the end of a row, as UTF-8."""
    sizes = (min(_CHARACTERS_A_READ, size - done) for done in range(0, size, _CHARACTERS_A_READ))
    parts = [file.read(count).encode() for count in sizes]
    lines = [file.readline(limits.LINE_CHARACTERS)]
    if len(lines[0]) == limits.LINE_CHARACTERS:
        raise NotATableError(
            f"{name} has a line of over {limits.LINE_CHARACTERS:,} characters, so it is not a "
            "table. Export it as CSV, xlsx or Parquet."
        )
    quotes = sum(_count(part, b'"') for part in parts if b'"' in part) + lines[0].count('"')
    while quotes % 2 and len(lines) < 199 and lines[-1]:  # inside a cell of several lines
        lines.append(file.readline(limits.LINE_CHARACTERS))
        quotes += lines[-1].count('"')
    return b"".join([*parts, "".join(lines).encode()])


def _count(data: bytes, byte: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord(byte)))


def _rows(
    text: str, separator: str, name: str, first_line: int = 1, strict: bool = False
) -> Iterator[tuple[int, list[str]]]:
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
    """The one that gives most lines the same number of cells, and the header a name for each."""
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
    """The most words on a line that has no date, and as many cells as the rows or one fewer."""
    counts = Counter(line.count(separator) for line in lines if separator in line)
    usual = counts.most_common(1)[0][0]
    rows = (line.split(separator) for line in lines[:100] if not _DATED.search(line))
    fitting = (row for row in rows if len(row) - usual in (0, 1) or (may_be_wider and row[usual:]))
    words = (sum(any(map(str.isalpha, cell)) for cell in row) for row in fitting if len(row) > 1)
    return max(words, default=0)


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > max(len(start[:2000]) / 4, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    for encoding, sign in _DEGREE_SIGNS.items():
        # On its own, or in full-width brackets. Neither is valid UTF-8.
        alone = rb"(?:[\0-\x7f]|\xa3\xa8)" + sign + rb"(?:[\0-\x7f]|\xa3\xa9)"
        if re.search(sign, start) and re.search(alone, start):
            return encoding
    decoded = start.decode("utf-8", "ignore")
    if len(decoded.encode()) >= len(start) - 3 and not decoded.isascii():
        return "utf-8"
    # Western text has an accent here and there, which the fallback reads; other scripts have runs.
    foreign = b"\n".join(line for line in start.split(b"\n") if re.search(rb"[\x80-\xff]{4}", line))
    if not foreign:
        return "utf-8" if start.isascii() else "cp1252"
    if re.search("[温风时机功率故障速]", foreign.decode("gb18030", "ignore")):
        return "gb18030"
    best = from_bytes(foreign).best()
    return best.encoding if best else "cp1252"
