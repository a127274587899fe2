"""The file of a derived value. Its name says what it is valid for, and it ends with a checksum.

Nothing here fails: a file that is absent, damaged, held by another program or cannot be written
only means that the value is worked out again.
"""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from analytics.store import checksums
from analytics.store.derived import version
from analytics.store.files import FileInUseError, digest, when_free

SUFFIX = ".value"
_CHECKSUM_BYTES = 4


@dataclass(frozen=True)
class ValueFile:
    folder: Path
    name: str
    arguments: str  # their digest
    depends_on: object

    @property
    def path(self) -> Path:
        """Each new value has a new name, since Windows replaces no file that a reader holds."""
        valid_for = f"{digest(self.depends_on)}-{version.code_version()}"
        return self.folder / f"{self.name}-{self.arguments}-{valid_for}{SUFFIX}"

    def read(self) -> bytes | None:
        path = self.path
        with suppress(OSError, FileInUseError):
            if checksums.remembered_checksum(path) == checksums.ENDS_WITH_OWN:
                return when_free(path, path.read_bytes)[:-_CHECKSUM_BYTES]
            checksums.remove_outdated(path)
        return None

    def write(self, content: bytes, keep: int) -> None:
        """Replace the value for these arguments. Of this name, the newest `keep` files stay."""
        path = self.path
        with suppress(OSError, FileInUseError):
            replaced = set(self.folder.glob(f"{self.name}-{self.arguments}-*{SUFFIX}"))
            others = set(self.folder.glob(f"{self.name}-*{SUFFIX}")) - replaced
            newest_first = sorted(others, key=lambda each: each.stat().st_mtime_ns, reverse=True)
            for outdated in [*(replaced - {path}), *newest_first[keep - 1 :]]:
                checksums.remove_outdated(outdated)
            checksums.write_ending_with_checksum(path, content)


def is_of_other_code(path: Path) -> bool:
    return not path.stem.endswith(version.code_version())
