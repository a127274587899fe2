"""Turns a text file's bytes into UTF-8, whatever its encoding."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import chardet

from analytics.errors import WindwatchError
from analytics.importing.files.sources import InputFile, NotATableError

# Unicode, and Windows' encodings for the languages whose signal names Windwatch knows. A table
# has so few words that with more candidates, French and German are often misread.
_CANDIDATES = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1252", "gb18030"),
)
_PIECE_BYTES = 64_000  # few enough to be decoded and encoded within the processor's cache


class TextFile:
    """A file of text. Its `encoding` is None as long as only ASCII has been read."""

    def __init__(self, source: InputFile, encoding: str | None) -> None:
        self.source, self.encoding = source, encoding

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Open the text as UTF-8, with a line feed at the end of each line."""
        with self.source.open() as stream:
            try:
                yield io.BufferedReader(_Pieces(self._in_utf_8(stream)))
            except UnicodeError as error:
                raise WindwatchError(
                    f"{self.source.name} is not {self.encoding} text.",
                    remedy="Name its encoding with {}.",
                    option="encoding",
                ) from error

    def _in_utf_8(self, stream: IO[bytes]) -> Iterator[bytes]:
        line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        decoder = None
        is_first = True
        while piece := stream.read(_PIECE_BYTES) + stream.readline(_PIECE_BYTES):
            # ASCII fits every encoding, so the choice waits for the first other character.
            if not self.encoding and (is_first or not piece.isascii()):
                self.encoding = self._detect(piece)
            if self.encoding and not decoder:
                decoder = codecs.getincrementaldecoder(self.encoding)()
            text = decoder.decode(piece) if decoder else piece.decode("ascii")
            yield line_ends.decode(text).encode()
            is_first = False
        yield line_ends.decode("", final=True).encode()

    def _detect(self, piece: bytes) -> str | None:
        unpadded = piece.rstrip(b"\0\x1a")  # some loggers end a file with zeros, or with Ctrl-Z
        found = chardet.detect(unpadded, include_encodings=_CANDIDATES, compat_names=False)
        if found["encoding"] is None:
            raise NotATableError(
                f"{self.source.name} is not a table. Export it as CSV, xlsx or Parquet."
            )
        return None if found["encoding"] == "ascii" else found["encoding"]


class _Pieces(io.RawIOBase):
    """Pieces of bytes, as a stream."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = filter(None, pieces)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size] = self._rest[:size]
        self._rest = self._rest[size:]
        return size
