"""A message that is sent late says what is true then, and a restored farm is heard of again."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from apprise import URLBase

import windwatch as ww
from analytics.alerts.severity import Severity
from analytics.importing.records import read_folder
from analytics.monitoring import records
from analytics.monitoring.jobs.notifying import add_channel, notify, remove_channel
from analytics.monitoring.jobs.restoring import restore_farm
from analytics.store import schema
from analytics.store.backup.backups import back_up
from analytics.store.database import Database
from tests.analytics.importing.samples import saved, scada
from tests.analytics.monitoring.test_notifying import hook, tell  # noqa: F401

# ruff: noqa: F811


@pytest.fixture(autouse=True)
def no_rate_limit(monkeypatch):
    monkeypatch.setattr(URLBase, "throttle", lambda *arguments, **options: None)


def fail_to_send(workspace, hook):
    hook.status = 503
    assert notify(workspace).failures
    hook.status = 200


def titles(hook):
    return [each["title"] for each in hook.received]


@pytest.mark.parametrize("given_up", [False, True])
def test_an_alert_that_was_resolved_meanwhile_is_not_sent(workspace, tell, hook, given_up):
    add_channel(workspace, "hook", hook.url)
    tell("T1")
    fail_to_send(workspace, hook)
    if given_up:
        workspace.database.rows("UPDATE messages SET state = 'given up'")
    tell("T1", action="resolved")
    assert not notify(workspace, eager=given_up).failures
    assert hook.received == []
    assert records.unsent_messages(workspace.database, datetime.now(UTC)) == []


def test_a_retry_has_the_present_alerts_severity_and_name(workspace, tell, hook):
    add_channel(workspace, "hook", hook.url)
    tell("T1")
    tell("T2")
    fail_to_send(workspace, hook)
    tell("T1", action="resolved")
    tell("T2", Severity.MEDIUM, "acknowledged")
    workspace.database.rows("UPDATE alert_history SET news = 0 WHERE action = 'acknowledged'")
    ww.rename_farm(workspace, "farm", "ridge")
    notify(workspace)
    assert titles(hook) == ["ridge: T2 · Gearbox, new, medium severity"]
    assert "T1" not in hook.received[0]["message"]


def test_after_a_long_outage_the_alerts_that_are_still_open_are_told(workspace, tell, hook):
    add_channel(workspace, "hook", hook.url)
    now, hook.status = datetime.now(UTC), 503
    tell("T1")
    tell("T2")
    for days in (0, 8):
        notify(workspace, now + timedelta(days))
    assert records.pending_messages(workspace.database) == []
    tell("T2", action="resolved")
    tell("T3")
    hook.status = 200
    for days in (30, 31, 32):
        notify(workspace, now + timedelta(days))
    assert [title[:8] for title in titles(hook)] == ["farm: T3", "farm: T1"]


def test_a_late_digest_counts_what_is_open_now(workspace, tell, hook):
    add_channel(workspace, "hook", hook.url, digest_hour=0)
    tell("T1")
    tell("T2")
    fail_to_send(workspace, hook)
    tell("T1", action="resolved")
    notify(workspace)
    assert titles(hook)[0] == "Windwatch digest: 1 new or worse, 1 open"


def test_the_parts_that_were_sent_are_not_repeated(workspace, tell, hook, monkeypatch):
    monkeypatch.setattr(
        "analytics.monitoring.jobs.outbox.split",
        lambda title, body, fits: [(title, part) for part in body.split("\n\n")],
    )
    add_channel(workspace, "hook", hook.url)
    for turbine in ("T1", "T2", "T3"):
        tell(turbine)
    hook.refuse = lambda raw: b"T3 is hot" not in raw and 503
    notify(workspace)
    hook.refuse = lambda raw: None
    tell("T2", action="resolved")
    notify(workspace)
    assert [each["message"][:7] for each in hook.received] == ["New: T3", "New: T1"]


def test_a_message_that_waited_through_the_upgrade_knows_its_alerts(tmp_path):
    path, written = tmp_path / "windwatch.sqlite", datetime.now(UTC)
    Database(path, schema.MIGRATIONS[:4])
    line = "INSERT INTO alert_history VALUES (?, ?, ?, 'Windwatch', 'opened', '', 1)"
    message = (
        "INSERT INTO messages (channel, title, body, written, state)"
        " VALUES (1, '', 'New: T2, high severity (alert 20)', ?, 'pending')"
    )
    with closing(sqlite3.connect(path)) as connection, connection:
        for number, alert, hours in ((1, 2, -9), (2, 20, -1), (3, 30, 1)):
            connection.execute(
                line, (number, alert, (written + timedelta(hours=hours)).isoformat())
            )
        connection.execute(message, (written.isoformat(),))
    (waiting,) = records.pending_messages(Database(path))
    assert waiting.news == (1, 2)


@pytest.fixture
def backup(workspace, tell, hook, tmp_path):
    add_channel(workspace, "Crew", hook.url, farm="farm", least="medium")
    tell("old")
    notify(workspace)
    hook.received.clear()
    ww.set_drop_folder(workspace, "farm", tmp_path / "drop")
    back_up(workspace, tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_a_deleted_farm_gets_its_channels_back_and_no_old_news(workspace, tell, hook, backup):
    ww.delete_farm(workspace, "farm")
    add_channel(workspace, "crew", f"{hook.url}/other", digest_hour=0)
    result = restore_farm(workspace.folder, backup, "farm")
    assert any("Crew (2)" in notice for notice in result.notices)
    remove_channel(workspace, "crew")
    (channel,) = records.read_channels(workspace.database)
    assert (channel.name, channel.farm, channel.least) == ("Crew (2)", "farm", Severity.MEDIUM)
    assert notify(workspace).sent == 0
    tell("next")
    notify(workspace)
    assert titles(hook) == ["farm: next · Gearbox, new, high severity"]


def test_a_channel_that_was_added_again_is_not_doubled(workspace, hook, backup, tmp_path):
    ww.delete_farm(workspace, "farm")
    ww.import_files(workspace, "farm", saved(tmp_path, "a.csv", scada()))
    add_channel(workspace, "Again", hook.url, farm="farm")
    restore_farm(workspace.folder, backup, "farm")
    assert [each.name for each in records.read_channels(workspace.database)] == ["Again"]


def test_a_channel_that_was_removed_from_a_farm_stays_removed(workspace, backup):
    remove_channel(workspace, "Crew")
    restore_farm(workspace.folder, backup, "farm")
    assert records.read_channels(workspace.database) == []


def test_a_restore_loses_no_news_that_still_waits(workspace, tell, hook, backup):
    tell("T1")
    fail_to_send(workspace, hook)
    back_up(workspace, backup)
    restore_farm(workspace.folder, backup, "farm")
    notify(workspace)
    assert titles(hook) == ["farm: T1 · Gearbox, new, high severity"]


@pytest.mark.parametrize("taken", [False, True])
def test_a_restored_farm_takes_no_other_farms_files(workspace, backup, tmp_path, taken):
    ww.delete_farm(workspace, "farm")
    ww.import_files(workspace, "other", saved(tmp_path, "a.csv", scada()))
    ww.set_drop_folder(workspace, "other", tmp_path / ("drop" if taken else "elsewhere"))
    result = restore_farm(workspace.folder, backup, "farm")
    assert (read_folder(workspace.farm("farm")) is None) == taken
    assert any("drop-folder" in notice for notice in result.notices) == taken
