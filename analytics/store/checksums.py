"""Checksums, so that a damaged file is never read as other data.

The database holds those of measurements, and a derived result ends with its own. Any other file has
its own beside it, in NAME.crc. A file without one is of format 2, and is trusted.
"""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from analytics.store.files import replacing, when_free

SUFFIX = ".crc"
ENDS_WITH_OWN = "2144df1c"  # the CRC-32 of any file whose last four bytes are that of the rest

Record = TypeVar("Record", bound=BaseModel)


def as_text(crc: int) -> str:
    return f"{crc:08x}"


def checksum(path: Path) -> str:
    """The CRC-32 of the file as it is on disk now."""
    crc = 0
    with when_free(path, lambda: path.open("rb")) as file:
        while block := file.read(1 << 20):
            crc = zlib.crc32(block, crc)
    return as_text(crc)


def remembered_checksum(path: Path) -> str:
    """Give the checksum, worked out again only when the file changes."""
    stat = when_free(path, path.stat)
    return _remembered(path, stat.st_ino, stat.st_size, stat.st_mtime_ns)


@lru_cache(8192)
def _remembered(path: Path, *state: int) -> str:
    return checksum(path)


def checksum_file(path: Path) -> Path:
    return path.with_name(path.name + SUFFIX)


def matches(path: Path, found: str) -> bool:
    """Whether `found` is a checksum that `path` was written with."""
    try:
        return found.encode() in when_free(path, checksum_file(path).read_bytes).split()
    except FileNotFoundError:
        return True


@contextmanager
def replacing_checked(path: Path) -> Iterator[Path]:
    """Replace a file as `replacing` does, and write its checksum beside it.

    The old checksum stays valid, since two files cannot change in one step.
    """
    with replacing(path) as scratch:
        yield scratch
        valid = [checksum(scratch)]
        with suppress(FileNotFoundError):
            if matches(path, old := remembered_checksum(path)):
                valid.append(old)
        with replacing(checksum_file(path)) as part:
            part.write_text(" ".join(valid), encoding="ascii")


def write_checked(path: Path, content: bytes) -> None:
    with replacing_checked(path) as scratch:
        scratch.write_bytes(content)


def write_ending_with_checksum(path: Path, *parts: bytes | memoryview) -> None:
    crc = 0
    with replacing(path) as scratch, scratch.open("wb") as file:
        for part in parts:
            crc = zlib.crc32(part, crc)
            file.write(part)
        file.write(crc.to_bytes(4, "little"))


def read_checked(path: Path) -> bytes | None:
    """Read a file; None if it is absent or damaged."""
    try:
        content = when_free(path, path.read_bytes)
    except OSError:
        return None
    return content if matches(path, as_text(zlib.crc32(content))) else None


def write_json(path: Path, record: BaseModel) -> None:
    write_checked(path, record.model_dump_json().encode())


def read_json(path: Path, kind: type[Record]) -> Record | None:
    """Read a record; None if the file is absent, damaged or of an older format."""
    try:
        return kind.model_validate_json(read_checked(path) or b"")
    except ValueError:
        return None


def remove_outdated(path: Path) -> None:
    """Delete a file and its checksum. One that a reader holds on Windows stays for now."""
    with suppress(OSError):
        path.unlink(missing_ok=True)
        checksum_file(path).unlink(missing_ok=True)
