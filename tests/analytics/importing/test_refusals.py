"""Bad input gets a message with its remedy, and leaves the farm as it was."""

import gzip
import io
import zipfile

import pytest

from analytics.errors import WindwatchError
from analytics.importing import limits
from analytics.importing.jobs.adding import import_files
from analytics.importing.options import ImportOptions
from tests.analytics.importing.samples import assert_holds, saved, scada

GOOD = scada(start="2024-05-20").to_csv(index=False).encode()


def zipped(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inside.csv", data)
    return buffer.getvalue()


BAD = {
    "empty.csv": (b"", "is empty"),
    "header.csv": (b"time,turbine,power\n", "no rows"),
    "headless.csv": (GOOD.split(b"\n", 1)[1], "no row of column names"),
    "timeless.csv": (b"turbine,power\nA,1\nA,2\n", "no column of dates"),
    "wordy.csv": (b"time,turbine,power\nmorning,A,1\n", "'morning', which is not a date"),
    "picture.csv": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 9, "not a table"),
    "page.csv": (b"<html><body>Log in</body></html>", "not a table"),
    "cut.csv.gz": (gzip.compress(GOOD)[:-200], "damaged or incomplete"),
    "cut.zip": (zipped(GOOD)[:-60], "damaged or incomplete"),
    "cut.parquet": (scada().to_parquet()[:-50], "damaged or incomplete"),
    "old.xls": (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be opened as a workbook"),
    "quote.csv": (GOOD.replace(b"T02", b'"T02', 1), "quote"),
    "wide.csv": (b"time," + b",".join(b"s%d" % n for n in range(20_001)), "over the limit"),
}


@pytest.mark.parametrize("name", BAD)
def test_one_bad_file_stops_the_whole_import(workspace, tmp_path, bring, name):
    bring(scada())
    revision, (data, message) = workspace.revision, BAD[name]
    (tmp_path / "good.csv").write_bytes(GOOD)
    (tmp_path / name).write_bytes(data)
    with pytest.raises(WindwatchError, match=message) as refusal:
        import_files(workspace, "farm", [tmp_path / "good.csv", tmp_path / name])
    assert name in str(refusal.value)
    assert workspace.revision == revision
    assert_holds(workspace, scada())


def test_an_archive_that_unpacks_too_far(workspace, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    (tmp_path / "big.zip").write_bytes(zipped(GOOD * 100))
    (tmp_path / "big.gz").write_bytes(gzip.compress(GOOD * 100))
    for name in ("big.zip", "big.gz"):
        with pytest.raises(WindwatchError, match="limit"):
            import_files(workspace, "farm", tmp_path / name)


def test_too_many_years(bring):
    bring(scada(start="2026-01-01"))
    with pytest.raises(WindwatchError, match="limit of 40 years"):
        bring(scada(start="1985-01-01"))


def test_a_missing_file_or_column(workspace, tmp_path):
    with pytest.raises(WindwatchError, match="There is no file"):
        import_files(workspace, "farm", tmp_path / "*.csv")
    path = saved(tmp_path, "scada.csv", scada())
    with pytest.raises(WindwatchError, match="no column 'Unit'"):
        import_files(workspace, "farm", path, options=ImportOptions(turbine_column="Unit"))


@pytest.mark.parametrize("name", ["", "..", "a/b", "a\\b", "x" * 81, "line\nbreak"])
def test_names_that_no_farm_can_have(workspace, tmp_path, name):
    with pytest.raises(WindwatchError, match="cannot name a farm"):
        import_files(workspace, name, saved(tmp_path, "scada.csv", scada()))


def test_names_never_become_paths(workspace, tmp_path):
    table = scada(["../../up", "CON"]).rename(columns={"wind_speed": "../wind"})
    import_files(workspace, "nul: *?", saved(tmp_path, "scada.csv", table))
    assert_holds(workspace, table, "nul: *?")
    stems = {path.name.split(".")[0] for path in (workspace.folder / "farms").rglob("*")}
    stems -= {"measurements", "index"}
    assert all(len(stem) == 32 and stem.isalnum() for stem in stems)
