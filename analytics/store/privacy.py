"""Keeping the machine's other users out of a workspace, which holds passwords."""

import logging
import os
import re
import stat
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

_OWN_FOLDERS = ("farms", "cache", "uploads", "set-aside")
_OWN_FILES = re.compile(
    r"(windwatch|accounts)\.sqlite(-wal|-shm|-journal)?"
    r"|(windwatch|accounts|import|notify)\.lock"
    r"|sign-in\.txt|spare-accounts\.gz|before-restore-[\d-]+\.zip|[0-9a-f]{8}\.part"
)
# Its group may reach a file in it by name, but not list it. No default gives a folder this mode,
# so its owner has chosen it, as for Dask workers.
_PASSAGE = 0o710

_log = logging.getLogger(__name__)


def close_workspace(folder: Path) -> None:
    """Make a workspace its owner's alone.

    A folder that also holds other things, or is somebody else's, keeps its own rights. Only what
    Windwatch keeps in it is closed.
    """
    try:
        names = [path.name for path in folder.iterdir()]
    except OSError:  # opening the database says why
        return
    own = [name for name in names if name in _OWN_FOLDERS or _OWN_FILES.fullmatch(name)]
    if len(own) == len(names):
        make_private(folder)
    if not _is_private(folder) and _may_add_folders(folder):
        for name in _OWN_FOLDERS:  # now, or they would be open from when they are first needed
            with suppress(OSError):
                (folder / name).mkdir()
                own.append(name)
    for name in own:
        make_private(folder / name)


def create_private(path: Path) -> None:
    """Make an empty file for secrets, unless there is a file already."""
    with suppress(FileExistsError):
        path.touch(0o600, exist_ok=False)
        make_private(path)


def make_private(path: Path) -> None:
    """Close a file or folder to other users, if it is this user's to close."""
    try:
        _close(path)
    except FileNotFoundError:  # scratch comes and goes
        pass
    except OSError as error:
        _warn_once(path, error.strerror)


@cache
def _warn_once(path: Path, cause: str | None) -> None:
    _log.warning("Cannot close %s to other users: %s. Correct its rights by hand.", path, cause)


if sys.platform == "win32":
    from analytics.store import windows_acl

    _close = windows_acl.close

    def _is_private(folder: Path) -> bool:
        try:
            return windows_acl.is_private(folder)
        except OSError:
            return False

    def _may_add_folders(folder: Path) -> bool:
        return True

else:

    def _close(path: Path) -> None:
        status = path.stat()
        mode, is_folder = stat.S_IMODE(status.st_mode), stat.S_ISDIR(status.st_mode)
        is_own = status.st_uid == path.lstat().st_uid == os.geteuid()
        is_for_all = is_folder and mode & stat.S_ISVTX  # as /tmp is
        is_passage = is_folder and mode & 0o777 == _PASSAGE
        if mode & 0o077 and is_own and not is_for_all and not is_passage:
            path.chmod(mode & ~0o077)

    def _is_private(folder: Path) -> bool:
        return not folder.stat().st_mode & 0o077

    def _may_add_folders(folder: Path) -> bool:
        """Not in another user's workspace, as under sudo: that user could not write in them."""
        try:
            return (folder / "windwatch.sqlite").stat().st_uid == os.geteuid()
        except OSError:
            return True
