"""Whether a workspace needs sign-in. Kept apart from the accounts, to outlast their loss."""

from pathlib import Path

from analytics.store.privacy import create_private

FILE = "sign-in.txt"
_ON, _OFF = b"on", b"off"


class SignInSetting:
    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE

    @property
    def known(self) -> bool:
        return self._path.exists()

    @property
    def on(self) -> bool:
        """Only the word "off" is off: a missing or damaged file must not open a server."""
        return self._read() != _OFF

    def set(self, on: bool) -> None:
        if self._read() != (word := _ON if on else _OFF):
            create_private(self._path)
            self._path.write_bytes(word)

    def _read(self) -> bytes:
        try:
            return self._path.read_bytes().strip()
        except FileNotFoundError:
            return b""
