"""Listing a folder, without passing over what cannot be listed as `os.walk` and `rglob` do."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from stat import S_ISCHR, S_ISREG

# At the top of a drive, and closed to users.
_SYSTEM_FOLDERS = ("system volume information", "$recycle.bin", "lost+found")

Unlisted = Callable[[Path, str], None]
"""Takes a file or folder that cannot be looked at, and the reason."""


def files_in(
    folder: Path, ignored: Callable[[str], bool], unlisted: Unlisted
) -> Iterator[tuple[Path, os.stat_result]]:
    """At any depth, except the files and folders whose names are `ignored`."""

    def refused(error: OSError) -> None:
        path = Path(error.filename)
        if path == folder or not isinstance(error, FileNotFoundError):
            unlisted(path, str(error.strerror))

    for parent, folders, files in os.walk(folder, onerror=refused):
        folders[:] = [f for f in folders if not ignored(f) and f.lower() not in _SYSTEM_FOLDERS]
        for path in (Path(parent, name) for name in files if not ignored(name)):
            try:
                stat = path.stat()
            except FileNotFoundError:
                # Unless it has just gone: a share can list names that Windows cannot open.
                if not path.is_symlink() and path in Path(parent).iterdir():
                    unlisted(path, "This system does not allow its name")
            except OSError as error:
                unlisted(path, str(error.strerror))
            else:
                if S_ISREG(stat.st_mode):
                    yield path, stat
                elif S_ISCHR(stat.st_mode):
                    unlisted(path, "Its name is that of a device")
