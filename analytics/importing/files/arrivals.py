"""Files in a folder that another program fills: which are there, and which are not yet whole."""

import os
import zipfile
import zlib
from dataclasses import dataclass
from gzip import GzipFile
from pathlib import Path

from analytics.importing.files.folders import Unlisted, files_in

SET_ASIDE = "set-aside"
_IN_TRANSIT = (".part", ".partial", ".filepart", ".tmp", ".temp", ".crdownload", ".swp", "~")
_LITTER = ("thumbs.db", "desktop.ini", SET_ASIDE)
_TAIL = 1 << 20  # bytes; more than two lines of any table
_SEPARATORS = b",;\t|"


@dataclass(frozen=True)
class Arrival:
    path: Path
    name: str  # within the folder
    size: int
    modified: float  # seconds since 1970

    @property
    def stamp(self) -> str:
        return f"{self.size}/{self.modified}"

    @property
    def changed(self) -> bool:
        """Since it was listed."""
        try:
            stat = self.path.stat()
        except OSError:
            return True
        return (stat.st_size, stat.st_mtime) != (self.size, self.modified)


def name_within(folder: Path, path: Path) -> str:
    return os.fsencode(path.relative_to(folder).as_posix()).decode(errors="replace")


def arrivals(folder: Path, unlisted: Unlisted) -> list[Arrival]:
    """The oldest first, so that a correction follows what it corrects."""
    found = [
        Arrival(path, name_within(folder, path), stat.st_size, stat.st_mtime)
        for path, stat in files_in(folder, _ignored, unlisted)
    ]
    return sorted(found, key=lambda each: (each.modified, each.name))


def cut_off(path: Path) -> bool:
    """Whether the file lacks its end, as it does while it is being written."""
    with path.open("rb") as file:
        start = file.read(4)
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL))
        tail = file.read()
    if start == b"PAR1":
        return len(tail) < 12 or not tail.endswith(b"PAR1")
    if start == b"PK\x03\x04":
        return not zipfile.is_zipfile(path)
    if start.startswith(b"\x1f\x8b"):
        return _gzip_cut_off(path)
    if start == b"\xd0\xcf\x11\xe0":  # an old workbook, whose end says nothing
        return False
    *lines, last = tail.replace(b"\0", b"").replace(b"\r", b"\n").split(b"\n")
    lines = [line for line in lines if line.strip()]
    if not lines:
        return True
    mark = max(_SEPARATORS, key=lines[-1].count)
    if last.strip():  # many exports end without a line break, but not in mid-row
        return last.count(mark) < lines[-1].count(mark)
    return len(lines) == 1 and mark in lines[0]  # a header alone


def _gzip_cut_off(path: Path) -> bool:
    try:
        with GzipFile(path) as stream:
            while stream.read(_TAIL):
                pass
    except EOFError:
        return True
    except (OSError, zlib.error):  # damaged, which the import will say
        pass
    return False


def _ignored(name: str) -> bool:
    name = name.lower()
    return name.startswith((".", "~$")) or name.endswith(_IN_TRANSIT) or name in _LITTER
