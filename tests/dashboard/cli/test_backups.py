import pandas as pd
import pytest

import windwatch as ww
from tests.analytics.importing.samples import assert_holds, saved, scada

OLDER, NEWER = scada(), scada(start="2024-03-14")


@pytest.fixture
def backup(windwatch, workspace, tmp_path):
    ww.import_files(workspace, "farm", saved(tmp_path, "older.csv", OLDER))
    windwatch("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_recover_knows_a_turbine_renamed_after_the_backup(windwatch, workspace, backup, tmp_path):
    ww.rename_turbine(workspace, "farm", "T02", "Old mill")
    ww.import_files(workspace, "farm", saved(tmp_path, "newer.csv", NEWER))
    workspace.database.path.write_bytes(b"")
    windwatch("restore", backup, "--replace")
    said = windwatch("recover")[2]
    assert "is new to farm" not in said
    assert_holds(workspace, pd.concat([OLDER, NEWER]))
    assert 'windwatch turbines farm --rename T02 "Old mill"' in said
    assert not windwatch("turbines", "farm", "--rename", "T02", "Old mill")[0]
    assert_holds(workspace, pd.concat([OLDER, NEWER]).replace({"turbine": {"T02": "Old mill"}}))


def test_recover_knows_turbines_whose_names_were_swapped(windwatch, workspace, backup, tmp_path):
    ww.import_files(workspace, "farm", saved(tmp_path, "newer.csv", NEWER))
    for old, new in (("T01", "spare"), ("T02", "T01"), ("spare", "T02")):
        ww.rename_turbine(workspace, "farm", old, new)
    windwatch("restore", backup, "--replace")
    windwatch("recover")
    assert_holds(workspace, pd.concat([OLDER, NEWER]))


def test_a_drop_folder_that_moves_keeps_its_options(windwatch, workspace, backup, tmp_path):
    windwatch("drop-folder", "farm", tmp_path / "one", "--stamps-at-end", "--overdue", "6")
    said = windwatch("drop-folder", "farm", tmp_path / "two", "--date-order", "dmy")[1]
    assert all(each in said for each in ("two", "6 hours", "stamps_at_end True", "date_order dmy"))


def test_a_damaged_file_newer_than_the_backup_has_a_remedy(windwatch, workspace, backup, tmp_path):
    backed_up = set(workspace.folder.glob("farms/*/measurements/*.parquet"))
    ww.import_files(workspace, "farm", newer := saved(tmp_path, "newer.csv", NEWER))
    min(set(workspace.folder.glob("farms/*/measurements/*.parquet")) - backed_up).write_bytes(b"x")
    code, _, said = windwatch("restore", backup, "--damaged-files")
    assert code == 1
    assert "undo import 2 and import its files again" in said
    ww.undo_import(workspace, "farm", 2)
    ww.import_files(workspace, "farm", newer)
    assert_holds(workspace, pd.concat([OLDER, NEWER]))
