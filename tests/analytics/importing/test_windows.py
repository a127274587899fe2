"""What differs on Windows, brought about so that these tests fail on any system."""

import errno
import os
import zipfile
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from analytics.errors import WindwatchError
from analytics.importing.files import sources
from analytics.importing.jobs import collecting
from analytics.importing.jobs.adding import import_files
from analytics.importing.jobs.collecting import collect, set_drop_folder
from analytics.importing.jobs.upkeep import import_history
from analytics.importing.jobs.uploading import import_upload
from analytics.importing.records import FileStatus, Upload
from analytics.reports.jobs.exports import export
from analytics.store.files import FileInUseError
from dashboard.app import create_app
from dashboard.downloads import attachment

TIMES = pd.date_range("2024-03-30", periods=400, freq="10min", tz="UTC", unit="us", name="time")
RESERVED = ["aux.csv", "CON", "nul.tar.csv", "COM1 .csv", "data.csv.", "a:b?.csv", "Łódź.csv"]


def csv(turbine="T1"):
    return pd.DataFrame({"turbine": turbine, "power": 1.5}, TIMES).to_csv().encode()


@pytest.mark.parametrize("zone", ["UTC", "Europe/Warsaw", "+01:00", "Unknown/To_Arrow"])
@pytest.mark.parametrize("turbines", ["turbine", "plant item"])  # by its name, or by a search
def test_zoned_parquet_needs_no_zone_database(workspace, tmp_path, zone, turbines):
    times = pa.array([*TIMES.repeat(2).asi8.tolist(), None], pa.timestamp("us", zone))
    scada = {"time": times, turbines: ["Ash", "Elm"] * 400 + [""], "power": [1.5] * 800 + [None]}
    pq.write_table(pa.table(scada), tmp_path / "scada.parquet")
    log = {"time": times[20:21], "turbine": ["Elm"], "component": ["gearbox"]}
    pq.write_table(pa.table(log), tmp_path / "log.parquet")

    import_files(workspace, "farm", tmp_path / "scada.parquet", failures=tmp_path / "log.parquet")

    rows = export(workspace, "farm", "data")
    assert list(rows.time) == [*TIMES, *TIMES]
    assert list(rows.turbine) == ["Ash"] * 400 + ["Elm"] * 400
    assert list(export(workspace, "farm", "failures").time) == [TIMES[10]]


def test_uploads_and_zip_members_may_have_any_name(workspace):
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number, name in enumerate(RESERVED):
            archive.writestr(name, csv(f"Z{number}"))
    files = {name: csv(f"U{n}") for n, name in enumerate(RESERVED)} | {"prn.zip": packed.getvalue()}
    upload = Upload(workspace, "0" * 32)
    for name, content in files.items():
        upload.receive(name, len(content), 0, BytesIO(content))
    upload.write_choices({"farm": "AUX"})
    assert {file.name for file in upload.files} == set(files)
    notices = " ".join(import_upload(workspace, upload).notices)
    assert "CON" in notices and "data.csv." in notices  # skipped, since no table's name ends so
    assert export(workspace, "AUX", "data").turbine.nunique() == 2 * (len(RESERVED) - 2)


@pytest.mark.parametrize(
    ("name", "sent"),
    [
        ("aux.csv", "_aux.csv"),
        ("Con.2-daily.csv", "_Con.2-daily.csv"),
        ("lpt1 .csv", "_lpt1%20.csv"),
        ('a:b/c\\"d"?.csv. ', "a_b_c__d__.csv"),
        ("aux-daily.csv", "aux-daily.csv"),
        ("Łódź.csv", "%C5%81%C3%B3d%C5%BA.csv"),
    ],
)
def test_a_download_has_a_name_that_windows_allows(name, sent):
    assert attachment(name)["Content-Disposition"] == f"attachment; filename*=UTF-8''{sent}"


@pytest.fixture
def drop(workspace, tmp_path):
    """A drop folder with two files that wait to be imported."""
    (tmp_path / "first.csv").write_bytes(csv())
    import_files(workspace, "farm", tmp_path / "first.csv")
    folder = tmp_path / "drop"
    set_drop_folder(workspace, "farm", folder)
    (folder / "inner").mkdir()
    for name in ("a.csv", "inner/b.csv"):
        (folder / name).write_bytes(csv().replace(b"2024", b"2023" if "a." in name else b"2022"))
        os.utime(folder / name, (1e9, 1e9))
    return folder


def fates(workspace):
    return {file.name: file.fate for file in collect(workspace, "farm")}


@contextmanager
def refusing(owner, function, path, code=errno.EACCES):
    """As an access list does, of which `os.access` knows nothing on Windows."""
    real = getattr(owner, function)

    def refuse(asked, *more, **options):
        if str(asked) == str(path):
            raise OSError(code, os.strerror(code), str(path))
        return real(asked, *more, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, function, refuse)
        yield


def test_a_drop_folder_that_cannot_be_listed_is_an_error(workspace, drop):
    with refusing(os, "scandir", drop), pytest.raises(WindwatchError, match="Permission denied"):
        collect(workspace, "farm")


@pytest.mark.parametrize(
    ("owner", "function", "name", "code"),
    [
        (os, "scandir", "inner", errno.EACCES),
        (Path, "stat", "inner/b.csv", errno.EACCES),
        (Path, "stat", "inner/b.csv", errno.ENOENT),  # as for a name that ends in a dot
        (Path, "open", "inner/b.csv", errno.EACCES),
        (sources, "_file", "inner/b.csv", errno.EACCES),  # locked just after the first look
        (sources, "_file", "inner/b.csv", errno.EIO),
    ],
)
def test_what_cannot_be_read_is_reported_and_taken_later(
    workspace, drop, owner, function, name, code
):
    with refusing(owner, function, drop / name, code):
        assert fates(workspace) == {"a.csv": FileStatus.IMPORTED, name: FileStatus.WAITING}
    assert fates(workspace) == {"inner/b.csv": FileStatus.IMPORTED}


def test_a_folder_is_not_imported_in_part(workspace, drop):
    with refusing(os, "scandir", drop / "inner"), pytest.raises(WindwatchError, match="inner"):
        import_files(workspace, "other", drop)


@pytest.mark.parametrize("fault", ["held file", "full disk"])
def test_a_fault_of_the_workspace_sets_no_file_aside(workspace, drop, monkeypatch, fault):
    def failing(*arguments, **options):
        if fault == "held file":
            raise FileInUseError("Cannot use it: another program has it open.")
        with workspace.database.transaction() as connection:
            connection.execute("PRAGMA max_page_count = 1")
            connection.execute("CREATE TABLE large AS SELECT zeroblob(1000000)")

    with monkeypatch.context() as patch, pytest.raises(WindwatchError, match="Cannot use"):
        patch.setattr(collecting, "import_files", failing)
        collect(workspace, "farm")
    assert set(fates(workspace).values()) == {FileStatus.IMPORTED}


def test_a_bad_file_that_cannot_be_moved_leaves_no_note(workspace, drop):
    (drop / "a.csv").write_text("no\ntable\n")
    os.utime(drop / "a.csv", (1e9, 1e9))
    with refusing(Path, "rename", drop / "a.csv"):
        assert fates(workspace)["a.csv"] == FileStatus.REFUSED
    assert not list(drop.rglob("*.txt"))


@pytest.mark.parametrize("share", [0, 1])  # with nobody, or with readers, as Excel does
def test_a_file_that_windows_really_holds(workspace, drop, share):
    windows = pytest.importorskip("_winapi", reason="only Windows does this")
    access = windows.GENERIC_READ | windows.GENERIC_WRITE
    held = windows.CreateFile(str(drop / "a.csv"), access, share, 0, windows.OPEN_EXISTING, 0, 0)
    first = fates(workspace)
    windows.CloseHandle(held)
    assert first["a.csv"] == (FileStatus.IMPORTED if share else FileStatus.WAITING)
    assert fates(workspace) == ({} if share else {"a.csv": FileStatus.IMPORTED})


@pytest.mark.parametrize("name", ["aux.csv", "NUL", "Łódź.csv"])
def test_a_posted_file_may_have_any_name(workspace, drop, name):
    answer = (
        create_app(workspace)
        .server.test_client()
        .post(
            "/api/v1/farms/farm/data",
            query_string={"filename": name},
            data=csv().replace(b"2024", b"2021"),
            content_type="text/csv",
        )
    )
    assert answer.status_code == 200, answer.text
    assert len(export(workspace, "farm", "data")) == 2 * len(TIMES)
    assert name in str(import_history(workspace, "farm"))
