import io
import os

import pytest

from analytics.errors import NotFoundError, WindwatchError
from analytics.importing.jobs.uploading import ImportDraft, import_upload
from analytics.importing.records import Upload
from tests.analytics.importing.samples import assert_holds, scada

KEY = "ab" * 16


def test_a_file_counts_once_all_its_parts_are_there(workspace):
    upload, name = Upload(workspace, KEY), "../../T01.csv"
    data = scada(["T01"]).drop(columns="turbine").to_csv(index=False).encode()
    for start, stop in ((0, 100), (100, 200), (100, 200)):
        upload.receive(name, len(data), start, io.BytesIO(data[start:stop]))
    assert upload.files == []
    with pytest.raises(WindwatchError, match="is missing"):
        upload.receive(name, len(data), 300, io.BytesIO(data[300:]))
    upload.receive(name, len(data), 200, io.BytesIO(data[200:]))
    assert [file.path.parent for file in upload.files] == [workspace.folder / "uploads" / KEY]
    ImportDraft("farm").save(upload)
    import_upload(workspace, upload)
    assert_holds(workspace, scada(["T01"]))
    assert upload.files == []


def test_a_failed_import_keeps_its_files(workspace):
    upload = Upload(workspace, KEY)
    upload.receive("notes.csv", 5, 0, io.BytesIO(b"hello"))
    ImportDraft("farm").save(upload)
    with pytest.raises(WindwatchError, match=r"notes\.csv"):
        import_upload(workspace, upload)
    assert len(upload.files) == 1


def test_refusals(workspace):
    with pytest.raises(NotFoundError):
        Upload(workspace, "../farms")
    with pytest.raises(WindwatchError, match="over the limit"):
        Upload(workspace, KEY).receive("huge.csv", 10**12, 0, io.BytesIO())


def test_an_abandoned_upload_is_forgotten(workspace):
    old, recent, new = (Upload(workspace, digit * 32) for digit in "012")
    for upload in (old, recent):
        upload.receive("a.csv", 1, 0, io.BytesIO(b"x"))
    os.utime(old.files[0].path.parent, (0, 0))
    new.receive("a.csv", 1, 0, io.BytesIO(b"x"))
    assert [len(upload.files) for upload in (old, recent, new)] == [0, 1, 1]
