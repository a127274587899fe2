"""The one version of the code that every derived result is valid for."""

import zlib
from functools import cache
from pathlib import Path

import analytics
from analytics.store.checksums import as_text


@cache
def code_version() -> str:
    """Give the checksum of the core's source, so that nobody has a number to raise."""
    files = sorted(Path(analytics.__file__).parent.rglob("*.py"))
    return as_text(zlib.crc32(b"".join(path.read_bytes() for path in files)))
