"""Sessions end, and a workspace that had accounts never opens by accident."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from zipfile import ZipFile

import pytest
from typer.testing import CliRunner

from analytics.errors import WindwatchError
from analytics.store import Workspace
from analytics.store.accounts import Accounts, UserRole
from dashboard import cli
from dashboard.access.guard import Exposure
from dashboard.app import create_app
from dashboard.server import require_account

PASSWORD = "long enough to pass"
RELEASED = Path(__file__).parents[1] / "fixtures" / "format-2.zip"


def delete_users(path):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("DELETE FROM users")


def overwrite_pages(path):
    whole = path.read_bytes()
    path.write_bytes(whole[:4096].ljust(len(whole), b"\xff"))


FILE_LOSSES = {
    "emptied": lambda path: path.write_bytes(b""),
    "deleted": Path.unlink,
    "overwritten": lambda path: path.write_bytes(b"not a database" * 500),
    "cut off": lambda path: path.write_bytes(path.read_bytes()[:5000]),
    "pages overwritten": overwrite_pages,
}
LOSSES = FILE_LOSSES | {"no users": delete_users}


@pytest.fixture
def accounts(workspace):
    accounts = Accounts(workspace)
    accounts.add("operator", PASSWORD, UserRole.OPERATOR)
    return accounts


@pytest.fixture
def released(tmp_path):
    with ZipFile(RELEASED) as archive:
        archive.extractall(tmp_path / "released")
    return Workspace(tmp_path / "released")


@pytest.fixture
def server(workspace):
    return create_app(workspace).server


def signed_in(server, client=None):
    client = client or server.test_client()
    assert client.post("/login", data={"name": "operator", "password": PASSWORD}).status_code == 303
    return client


def copy_of(client, server):
    copy = server.test_client()
    copy.set_cookie("windwatch", client.get_cookie("windwatch").value)
    return copy


def status(client, **headers):
    return client.get("/api/v1/farms", headers=headers).status_code


def user_command(workspace, *words):
    words = ["user", *words, "--workspace", str(workspace.folder)]
    return CliRunner().invoke(cli.app, words, input=PASSWORD, catch_exceptions=False).output


def start(workspace):
    require_account(Accounts(workspace), Exposure())


def test_signing_out_ends_that_session_and_no_other(workspace, accounts, server):
    desk, wall = signed_in(server), signed_in(server)
    restarted = create_app(workspace).server
    copies = copy_of(desk, server), copy_of(desk, restarted)
    assert [*map(status, copies)] == [200, 200]
    desk.post("/logout")
    assert [*map(status, (desk, *copies, wall))] == [401, 401, 401, 200]


def test_signing_in_again_ends_the_session_that_it_replaces(accounts, server):
    copy = copy_of(desk := signed_in(server), server)
    assert (status(signed_in(server, desk)), status(copy)) == (200, 401)


def test_a_password_that_changes_during_sign_in_starts_no_session(accounts):
    user = accounts.by_password("operator", PASSWORD)
    accounts.set_password("operator", PASSWORD * 2)
    assert accounts.by_session(accounts.start_session(user)) is None


def test_only_the_newest_sessions_are_kept(accounts, monkeypatch):
    monkeypatch.setattr("analytics.store.accounts.MOST_SESSIONS", 2)
    secrets = [accounts.start_session(accounts.find("operator")) for _ in range(3)]
    assert [bool(accounts.by_session(each)) for each in secrets] == [False, True, True]


@pytest.mark.parametrize("made_by", ["this version", "the release"])
@pytest.mark.parametrize("loss", LOSSES)
def test_lost_accounts_lock_the_server(request, made_by, loss):
    workspace = request.getfixturevalue("released" if made_by == "the release" else "workspace")
    client = create_app(workspace).server.test_client()
    if made_by == "this version":
        assert status(client) == 200
        request.getfixturevalue("accounts")
    LOSSES[loss](workspace.folder / "accounts.sqlite")
    for _ in range(2):
        answer = client.get("/api/v1/farms")
        assert answer.status_code in (401, 503)
        assert "`windwatch " in answer.json["error"]
        assert str(workspace.folder) not in answer.json["error"]
    with pytest.raises(WindwatchError, match="windwatch user add"):
        start(workspace)


@pytest.mark.parametrize("loss", FILE_LOSSES)
def test_accounts_lost_before_the_upgrade_lock_the_server(released, loss):
    FILE_LOSSES[loss](path := released.folder / "accounts.sqlite")
    with pytest.raises(WindwatchError, match="windwatch user add"):
        start(released)
    for each in (path, path.with_suffix(".lock")):  # as the message says to
        with suppress(FileNotFoundError):
            each.unlink()
    assert "no accounts" in Accounts(released).problem()


def test_a_workspace_without_accounts_stays_open(workspace, released):
    delete_users(released.folder / "accounts.sqlite")
    for each in (workspace, released):
        assert not Accounts(each).sign_in_required()
        (each.folder / "accounts.sqlite").unlink()
        assert Accounts(each).problem() is None


@pytest.mark.parametrize("loss", ["emptied", "deleted", "overwritten"])
def test_a_lost_setting_opens_nothing(workspace, accounts, loss):
    accounts.remove("operator")
    FILE_LOSSES[loss](workspace.folder / "sign-in.txt")
    assert accounts.sign_in_required()


def test_only_the_command_goes_back_to_no_sign_in(workspace, accounts, server):
    client = server.test_client()
    with pytest.raises(WindwatchError, match="still accounts: operator"):
        user_command(workspace, "disable-sign-in")
    assert "disable-sign-in" in user_command(workspace, "remove", "operator")
    assert status(client) == 401
    assert "has no accounts" in client.get("/login").text
    user_command(workspace, "disable-sign-in")
    start(workspace)
    assert status(client) == 200
    with pytest.raises(WindwatchError, match="Others could reach"):
        require_account(accounts, Exposure(proxied=True))
    user_command(workspace, "add", "operator")
    accounts.remove("operator")
    assert status(client) == 401


def test_a_new_account_unlocks_a_running_server(workspace, accounts, server):
    before = signed_in(server)
    (path := workspace.folder / "accounts.sqlite").unlink()
    assert status(before) == 401
    user_command(workspace, "add", "operator")
    assert (status(before), status(signed_in(server))) == (401, 200)
    assert os.name == "nt" or path.stat().st_mode & 0o077 == 0


def test_a_restore_brings_users_and_tokens_but_no_session(accounts, tmp_path):
    token, secret = accounts.add_token("operator"), accounts.start_session(accounts.users()[0])
    restored = Accounts(Workspace(tmp_path / "restored"))
    assert not restored.restore_from(Accounts(Workspace(tmp_path / "empty")))
    assert not restored.sign_in_required()
    assert restored.restore_from(accounts, with_tokens=True)
    assert restored.by_password("operator", PASSWORD) == restored.by_token(token) is not None
    assert restored.by_session(secret) is None
    restored.revoke_token(restored.tokens()[0].id)
    assert not restored.restore_from(accounts)
    assert restored.by_token(token) is None
    restored.database.path.unlink()
    assert restored.problem()


def test_a_password_change_lists_or_revokes_that_users_tokens(workspace, accounts):
    accounts.add("other", PASSWORD, UserRole.VIEWER)
    own, other = accounts.add_token("operator", "historian"), accounts.add_token("other", "wall")
    said = user_command(workspace, "password", "Operator")
    assert all(words in said for words in ("still work", "1: operator", "historian"))
    assert "wall" not in said
    assert accounts.by_token(own)
    assert "historian" in user_command(workspace, "password", "Operator", "--revoke-tokens")
    assert (bool(accounts.by_token(own)), bool(accounts.by_token(other))) == (False, True)


def test_a_password_from_the_environment_lists_tokens_too(workspace, accounts, monkeypatch, caplog):
    accounts.add_token("operator", "historian")
    monkeypatch.setenv("WINDWATCH_USER", "operator")
    monkeypatch.setenv("WINDWATCH_PASSWORD", PASSWORD * 2)
    start(workspace)
    assert "historian" in caplog.text
