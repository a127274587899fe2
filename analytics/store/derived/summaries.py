"""What pages show and is slow to work out, kept from one process for the next."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict, TypeAdapter

import analytics
from analytics.store.checksums import read_checked, remove_outdated, write_checked
from analytics.store.farms import FarmStore
from analytics.store.files import FileInUseError, digest

T = TypeVar("T")


@dataclass(frozen=True)
class Summary(Generic[T]):
    """One file for each farm, valid for one key and one version of the source code.

    A key holds all that the value rests on, and has the same `repr` in every process.
    """

    name: str
    encode: Callable[[T], bytes]
    decode: Callable[[bytes], T]  # raises ValueError

    def get(self, store: FarmStore, key: object, work_out: Callable[[], T]) -> T:
        """The stored value. If there is none, it is worked out and stored."""
        if (value := self.read(store, key)) is not None:
            return value
        revision, value = store.revision, work_out()
        if store.revision == revision:  # else it may rest on more than `key` says
            self.write(store, key, value)
        return value

    def write(self, store: FarmStore, key: object, value: T) -> None:
        with suppress(OSError, FileInUseError):  # a full disk must not stop a page
            write_checked(self._path(store), _heading(key) + self.encode(value))

    def read(self, store: FarmStore, key: object) -> T | None:
        """None if the file is absent, damaged or of another key."""
        path, heading = self._path(store), _heading(key)
        with suppress(ValueError, FileInUseError):
            if (content := read_checked(path)) is None:
                remove_outdated(path)
            elif content.startswith(heading):
                return self.decode(content.removeprefix(heading))
        return None

    def _path(self, store: FarmStore) -> Path:
        return store.folder / "models" / "summaries" / "derived" / self.name


def json_summary(name: str, kind: type[T]) -> Summary[T]:
    @cache
    def adapter() -> TypeAdapter[Any]:
        # Within a tuple, since pydantic takes no settings for a dataclass itself.
        return TypeAdapter(tuple[kind], config=ConfigDict(ser_json_inf_nan="constants"))  # type: ignore[valid-type]

    return Summary(
        name,
        lambda value: adapter().dump_json((value,)),
        lambda content: adapter().validate_json(content)[0],
    )


@cache
def source_checksum(package: str) -> int:
    """Of the package with this `__file__`. A checkout changes without a new version number."""
    files = sorted(Path(package).parent.rglob("*.py"))
    return zlib.crc32(b"".join(path.read_bytes() for path in files))


def _heading(key: object) -> bytes:
    return digest(key, source_checksum(analytics.__file__)).encode()
