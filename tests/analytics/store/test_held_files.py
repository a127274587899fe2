"""On Windows a file that is open cannot be replaced or deleted. Elsewhere that is imitated."""

import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from pandas.testing import assert_frame_equal

import windwatch as ww
from analytics.simulation import simulate
from analytics.store import files
from analytics.store.measurements.segments import open_parquet
from tests.farms import COAST


@contextmanager
def held(path, monkeypatch):
    """Yields what lets go of the file."""

    def refusing(action, place):
        def run(*paths, **options):
            if paths[place] == path and not file.closed:
                raise PermissionError(13, "The file is being used by another process")
            return action(*paths, **options)

        return run

    with path.open("rb") as file:
        if sys.platform != "win32":
            monkeypatch.setattr(Path, "replace", refusing(Path.replace, 1))
            monkeypatch.setattr(Path, "unlink", refusing(Path.unlink, 0))
        yield file.close


@pytest.fixture
def coast(analysed):
    rows = [(turbine, rows.tail(144).shift(1, "D")) for turbine, rows in simulate(COAST)]
    ww.import_frames(analysed, "coast", rows)
    return analysed.farm("coast").folder


def test_scoring_waits_for_a_reader(analysed, coast, monkeypatch):
    with held(next(coast.glob("models/*/derived/*/*.table")), monkeypatch) as let_go:
        threading.Timer(1.5, let_go).start()
        daily = ww.export(analysed, "coast", "daily")
    assert str(daily["date"].max())[:10] == "2024-05-30"


def test_a_file_that_stays_held_is_no_damage(analysed, coast, monkeypatch):
    monkeypatch.setattr(files, "PATIENCE", 0.1)
    tables = sorted(coast.glob("models/*/derived/*/*.table"))
    with held(tables[-1], monkeypatch), pytest.raises(ww.WindwatchError, match="has it open"):
        ww.load_results(analysed, "coast")
    assert sorted(coast.glob("models/*/derived/*/*.table")) == tables


def test_outdated_indicators_that_are_held_stop_nothing(analysed, coast, monkeypatch):
    with held(next(coast.glob("models/*/derived/bank-*")), monkeypatch):
        daily = ww.export(analysed, "coast", "daily")
    assert_frame_equal(daily, ww.export(ww.Workspace(analysed.folder), "coast", "daily"))
    assert str(daily["date"].max())[:10] == "2024-05-30"


def test_a_damaged_file_is_let_go_while_its_error_is_handled(tmp_path):
    (path := tmp_path / "damaged.parquet").write_bytes(b"PAR1 and no more than that")
    with pytest.raises(ValueError, match="Parquet") as caught, open_parquet(path):
        pass
    assert caught.traceback  # which keeps every frame of the failed call alive
    if sys.platform != "win32":
        assert str(path) not in [each.path for each in psutil.Process().open_files()]
    path.unlink()
