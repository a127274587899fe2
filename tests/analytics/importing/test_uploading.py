import io

import pandas as pd
import pytest

import windwatch as ww
from analytics.importing.jobs.previewing import preview_files
from analytics.importing.jobs.uploading import ImportDraft, import_upload
from analytics.importing.records import Upload
from analytics.store.records.jobs import JobEdit, Jobs, SavedImport, State
from tests.analytics.importing.samples import SIGNALS, assert_holds, saved, scada

OTHER_MAKE = dict(zip(SIGNALS, ["WindSpeed_Avg", "P_Avg", "Amb_Temp", "Gen_Temp"], strict=True))


@pytest.mark.parametrize(
    ("table", "doubts"),
    [
        (scada(), []),
        (scada(start="2024-03-14", seed=1), []),
        (scada(["T03"]), []),
        (scada(["A", "B"]), ["none of these turbines"]),
        (scada(["A"]).rename(columns=OTHER_MAKE), ["none of these turbines", "of their 4 signals"]),
        (scada(seed=1), ["80 would be replaced"]),
    ],
)
def test_what_looks_like_another_farm(workspace, tmp_path, table, doubts):
    ww.import_files(workspace, "farm", saved(tmp_path, "a.csv", scada()))
    found = preview_files(workspace, "farm", saved(tmp_path, "b.csv", table)).doubts
    assert all(words in doubt for words, doubt in zip(doubts, found, strict=True))


def test_a_contradiction_past_the_preview_needs_a_yes_too(workspace, tmp_path):
    ww.import_files(workspace, "farm", saved(tmp_path, "a.csv", scada(["T01"], rows=2000)))
    table = pd.concat([scada(["T01"], "2023-12-01", 14_000), scada(["T01"], rows=2000, seed=1)])
    upload, text = Upload(workspace, "a" * 32), table.to_csv(index=False).encode()
    upload.receive("b.csv", len(text), 0, io.BytesIO(text))
    ImportDraft("farm").save(upload)
    with pytest.raises(ww.WindwatchError, match="confirm"):
        import_upload(workspace, upload)
    assert_holds(workspace, scada(["T01"], rows=2000))
    assert "2,000" in ImportDraft.of(upload).refusal
    ImportDraft("farm", confirmed=True).save(upload)
    assert import_upload(workspace, upload).rows_changed == 2000


@pytest.mark.parametrize("columns", [{}, OTHER_MAKE])
def test_a_farm_that_is_made_while_an_import_waits_needs_a_yes(workspace, columns):
    first, second = Upload(workspace, "a" * 32), Upload(workspace, "b" * 32)
    for upload, table in ((first, scada()), (second, scada(["A", "B"]).rename(columns=columns))):
        text = table.to_csv(index=False).encode()
        upload.receive("scada.csv", len(text), 0, io.BytesIO(text))
        ImportDraft("farm").save(upload)

    def let_the_first_import_run(share, message):
        if message == "Looking at the files":  # the second has started, and has no lock yet
            import_upload(workspace, first)

    with pytest.raises(ww.WindwatchError, match="confirm"):
        import_upload(workspace, second, progress=let_the_first_import_run)
    assert_holds(workspace, scada())
    assert "none of these turbines" in ImportDraft.of(second).refusal
    ImportDraft("farm", confirmed=True).save(second)
    assert import_upload(workspace, second).turbines == 4


def test_an_import_is_either_cancelled_or_known_as_saved(workspace, tmp_path):
    jobs, file = Jobs(workspace.database), saved(tmp_path, "a.csv", scada())
    early, late = (jobs.submit("import", {"n": n}, "", "Importing", "local")[0] for n in (1, 2))
    jobs.end(early, State.CANCELLED, "Cancelled.")
    with pytest.raises(ww.WindwatchError, match="Nothing was saved"):
        ww.import_files(workspace, "farm", file, edit=JobEdit(job=early))
    assert (workspace.farm_names(), jobs.saved_import(early)) == ([], None)
    report = ww.import_files(workspace, "farm", file, edit=JobEdit(job=late))
    jobs.end(late, State.CANCELLED, "Cancelled.")
    assert jobs.saved_import(late) == SavedImport(report.import_id, "farm", is_only=True)
