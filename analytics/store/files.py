"""Files that are written whole or not at all, while other programs may be reading them."""

import hashlib
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar
from uuid import uuid4

from analytics.errors import WindwatchError
from analytics.store.privacy import make_private

PART = ".part"  # ends the name of what is still being written
SCRATCH = "[0-9a-f]" * 8 + PART  # as a wildcard
PATIENCE = 10.0  # seconds

T = TypeVar("T")


class FileInUseError(WindwatchError):
    """A file cannot be opened, replaced or deleted now. That is no damage."""


def digest(*parts: object) -> str:
    """A short name for these values, safe in any path."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def when_free(path: Path, action: Callable[[], T]) -> T:
    """Run `action`, and wait while Windows refuses it because another program has `path` open."""
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            return action()
        except PermissionError as error:
            if time.monotonic() > deadline:
                raise FileInUseError(
                    f"Cannot use {path}: another program has it open, or this user lacks the "
                    "rights. Close that program or correct the rights, then try again."
                ) from error
            time.sleep(0.02)


def move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    when_free(target, lambda: source.replace(target))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path, which takes the place of `path` once the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f"{uuid4().hex[:8]}{PART}")
    try:
        yield scratch
        move(scratch, path)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Make a private folder. Unlike `tempfile`'s, it shuts no named Windows account out."""
    folder = parent / f"{uuid4().hex[:8]}{PART}"
    folder.mkdir(parents=True)
    make_private(folder)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
