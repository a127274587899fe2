"""SCADA systems often give every export one name."""

import io
import os
from zipfile import ZipFile

import pandas as pd
import pytest

import windwatch as ww
from analytics.importing.jobs.uploading import ImportDraft, import_upload, preview_upload
from analytics.importing.records import FileStatus, Upload, read_dropped
from dashboard.pages.alerts.drop_folders import drop_trouble
from tests.analytics.importing.samples import assert_holds, saved, scada

MONTHS = [scada(["T01"], start=f"2024-0{month}-14") for month in (3, 4, 5)]


def as_bytes(table):
    """Only the file's name says which turbine it is."""
    return table.drop(columns="turbine").to_csv(index=False).encode()


def send(upload, name, content):
    half = len(content) // 2
    for start, stop in ((0, half), (half, None), (half, None)):  # the last answer was lost
        upload.receive(name, len(content), start, io.BytesIO(content[start:stop]))


def test_uploads_of_one_name_are_all_kept_and_a_repeat_is_not(workspace):
    upload = Upload(workspace, "a" * 32)
    for table in (*MONTHS, MONTHS[1], MONTHS[0]):
        send(upload, "T01.csv", as_bytes(table))
    names = ["T01.csv", "T01.csv (2)", "T01.csv (3)"]
    assert [file.shown_name for file in upload.files] == names
    draft = ImportDraft("farm", kinds={names[2]: "skipped"})
    assert [each.origin for each in preview_upload(workspace, upload, draft).files] == names[:2]
    ImportDraft("farm").save(upload)
    import_upload(workspace, upload)
    assert_holds(workspace, pd.concat(MONTHS))


def test_an_upload_that_breaks_off_costs_no_earlier_file(workspace):
    upload = Upload(workspace, "a" * 32)
    send(upload, "export.csv", b"first")
    upload.receive("export.csv", 99, 0, io.BytesIO(b"sec"))
    with pytest.raises(ww.WindwatchError, match="grew"):
        upload.receive("export.csv", 2, 0, io.BytesIO(b"third"))
    assert [file.path.read_bytes() for file in upload.files] == [b"first"]


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize("packed", [False, True])
def test_files_of_one_name_in_a_zip_or_in_folders_are_all_read(workspace, tmp_path, packed):
    files = [tmp_path / place / "exports/T01.csv" for place in "abc"]
    with ZipFile(tmp_path / "exports.zip", "w") as archive:
        for file, table in zip(files, MONTHS, strict=True):
            file.parent.mkdir(parents=True)
            file.write_bytes(as_bytes(table))
            archive.write(file, file.name)
    ww.import_files(workspace, "farm", tmp_path / "exports.zip" if packed else files)
    assert_holds(workspace, pd.concat(MONTHS))


def test_a_named_log_hides_no_other_of_its_name_and_size(workspace, tmp_path):
    logs = [tmp_path / place / "logs/failures.csv" for place in "ab"]
    for day, log in enumerate(logs, 14):
        log.parent.mkdir(parents=True)
        log.write_text(f"turbine,time,component,remarks\nT01,2024-03-{day} 01:00,gearbox,Broken\n")
    files = [saved(tmp_path, "scada.csv", MONTHS[0]), *logs]
    assert ww.import_files(workspace, "farm", files, failures=logs[0]).events_added == 2


def test_a_dropped_file_hides_no_earlier_one_that_was_set_aside(workspace, tmp_path):
    ww.import_files(workspace, "farm", saved(tmp_path, "first.csv", MONTHS[0]))
    store, drop = workspace.farm("farm"), tmp_path / "drop"
    ww.set_drop_folder(workspace, "farm", drop)
    bad = [b"a,b\nbad,one\n", b"a,b\nbad,two\n"]
    for number, content in enumerate([*bad, as_bytes(MONTHS[1])]):
        (drop / "T01.csv").write_bytes(content)
        os.utime(drop / "T01.csv", (number, number))
        ww.monitor(workspace)
    assert sorted(path.read_bytes() for path in drop.glob("set-aside/**/T01.csv")) == bad
    assert drop_trouble(store) == "2 files could not be read this week."
    assert {file.name: file.fate for file in read_dropped(store)} == {
        "T01.csv": FileStatus.IMPORTED,
        "set-aside/T01.csv": FileStatus.SET_ASIDE,
        "set-aside/2/T01.csv": FileStatus.SET_ASIDE,
    }
    (drop / "set-aside/T01.csv").unlink()
    ww.monitor(workspace)
    assert drop_trouble(store) == "1 file could not be read this week."
