from zipfile import ZipFile

import pytest
from pandas.testing import assert_frame_equal

import analytics.api as ww
from analytics.simulation import simulate
from analytics.workspace.accounts import Accounts, UserRole
from analytics.workspace.backups import back_up, restore
from dashboard.app import create_app
from tests.farms import COAST, OIL

PASSWORD = "long enough to pass"


@pytest.fixture
def backup(analysed, tmp_path):
    ww.save_threshold(analysed, "hill", OIL, 4.5, reason="Kept")
    back_up(analysed, tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_a_round_trip_keeps_everything(analysed, workspace, backup):
    Accounts(analysed).add("operator", PASSWORD, UserRole.OPERATOR)
    back_up(analysed, backup)
    assert restore(workspace, backup) is None
    for table in ("data", "signals", "events", "thresholds", "daily"):
        assert_frame_equal(*(ww.export(each, "hill", table) for each in (workspace, analysed)))
    assert Accounts(workspace).by_password("operator", PASSWORD)


def test_a_running_server_shows_what_was_restored_and_nothing_is_lost(analysed, workspace, backup):
    client = create_app(analysed).server.test_client()

    def tables():
        paths = ("hill/export/thresholds.csv", "coast/export/daily.csv")
        return [client.get(f"/farm/{path}").text for path in paths]

    before = tables()
    ww.save_threshold(analysed, "hill", OIL, 9, reason="Later")
    ww.import_frames(
        analysed, "coast", [(t, r.tail(999).shift(9, "D")) for t, r in simulate(COAST)]
    )
    assert all(now != then for now, then in zip(tables(), before, strict=True))

    with pytest.raises(ww.WindwatchError, match="--replace"):
        restore(analysed, backup)
    kept = restore(analysed, backup, replace=True)
    assert tables() == before
    restore(workspace, kept)
    assert set(ww.load_results(workspace, "hill").threshold(OIL)) == {9}


def test_a_revoked_token_stays_revoked(analysed, backup):
    accounts = Accounts(analysed)
    accounts.add("operator", PASSWORD, UserRole.OPERATOR)
    token = accounts.add_token("operator")
    back_up(analysed, backup)
    accounts.revoke_token(1)
    restore(analysed, backup, replace=True)
    assert accounts.by_token(token) is None


@pytest.mark.parametrize("harm", ["cut short", "a changed byte", "a file missing", "another zip"])
def test_a_bad_backup_changes_nothing(workspace, backup, harm):
    whole, bad = bytearray(backup.read_bytes()), backup.with_name("bad.zip")
    if harm == "cut short":
        bad.write_bytes(whole[:-2000])
    elif harm == "a changed byte":
        whole[len(whole) // 2] ^= 0xFF
        bad.write_bytes(whole)
    else:
        with ZipFile(backup) as source, ZipFile(bad, "w") as target:
            name = "windwatch.sqlite" if harm == "a file missing" else "notes.txt"
            target.writestr(name, source.read("windwatch.sqlite"))
    with pytest.raises(ww.WindwatchError, match="nothing was changed"):
        restore(workspace, bad)
    assert (workspace.farm_names(), list(workspace.folder.glob("farms/*"))) == ([], [])


def test_damaged_measurements_never_replace_a_good_backup(analysed, workspace, backup):
    good, segment = backup.read_bytes(), next(analysed.folder.glob("farms/*/measurements/*"))
    segment.write_bytes(segment.read_bytes()[:500])
    for source, words in ((analysed, "Cannot read the measurements"), (workspace, "no farms")):
        with pytest.raises(ww.WindwatchError, match=words):
            back_up(source, backup)
    assert backup.read_bytes() == good


def test_a_damaged_cache_is_made_anew(workspace):
    workspace.cache_folder.mkdir()
    (workspace.cache_folder / "cache.db").write_bytes(b"not a database" * 500)
    assert create_app(workspace).server.test_client().get("/healthz").text == "ok"
