"""Opening a stored Parquet file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from analytics.store.files import when_free


@contextmanager
def open_parquet(path: Path) -> Iterator[pq.ParquetFile]:
    # Given a path, Arrow keeps a damaged file open, and Windows then cannot replace or delete it.
    with when_free(path, lambda: pa.OSFile(str(path))) as stream:
        yield pq.ParquetFile(stream, pre_buffer=False, page_checksum_verification=True)
