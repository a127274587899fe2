import errno
import shutil
from concurrent.futures import ThreadPoolExecutor

import pyarrow.parquet as pq
import pytest

import windwatch as ww
from analytics.store import files
from analytics.store.derived import table_file
from benchmarks import crashes


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    crashes.prepare(folder := tmp_path_factory.mktemp("prepared"))
    return folder


@pytest.mark.parametrize("work", crashes.WORK)
def test_a_kill_leaves_the_old_state_or_the_new(work):
    outcomes = crashes.kill_at_random(work, kills=2)
    assert outcomes["old"] + outcomes["new"] == 2


@pytest.mark.parametrize("work", crashes.WORK)
def test_a_full_disk_leaves_the_old_state(work, prepared, tmp_path, monkeypatch):
    shutil.copytree(prepared, tmp_path, dirs_exist_ok=True)
    before, write = crashes.state(tmp_path), pq.ParquetWriter.write_table

    def half_written(writer, table, **options):
        write(writer, table[: len(table) // 2], **options)
        raise OSError(errno.ENOSPC, "No space left on device")

    def half_a_table(path, *parts):
        def cut_short():
            yield parts[0]
            raise OSError(errno.ENOSPC, "No space left on device")

        with files.replacing(path) as scratch, scratch.open("wb") as file:
            file.writelines(cut_short())

    with monkeypatch.context() as patch:
        patch.setattr(table_file, "write_ending_with_checksum", half_a_table)
        patch.setattr(pq.ParquetWriter, "write_table", half_written)
        with pytest.raises((OSError, ww.WindwatchError), match="space"):
            work(tmp_path)
    assert crashes.state(tmp_path) == before
    work(tmp_path)
    assert crashes.state(tmp_path) != before


def test_two_imports_at_once_give_what_one_gives(prepared, tmp_path):
    once, twice = tmp_path / "once", tmp_path / "twice"
    for folder in (once, twice):
        shutil.copytree(prepared, folder)
    crashes.importing(once)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(crashes.importing, [twice] * 2))
    assert crashes.state(twice) == crashes.state(once)
