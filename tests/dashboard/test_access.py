import re

import pytest

from analytics.errors import WindwatchError
from analytics.store.accounts import Accounts, UserRole
from dashboard.access.guard import ASSETS, CALLBACKS, Exposure
from dashboard.app import create_app
from dashboard.server import require_account

PASSWORD = "long enough to pass"
PUBLIC = {"GET /healthz", "GET /login", "POST /login", "GET /bootstrap/<path:name>", ASSETS}


@pytest.fixture
def accounts(workspace):
    accounts = Accounts(workspace)
    for role in UserRole:
        accounts.add(role.value, PASSWORD, role)
    return accounts


@pytest.fixture
def app(workspace):
    return create_app(workspace)


def sign_in(client, name, password=PASSWORD, path="/login", **more):
    return client.post(path, data={"name": name, "password": password}, **more)


def everything(app):
    """(name, method, request) for every route and every callback."""
    for rule in app.server.url_map.iter_rules():
        path = re.sub("<[^>]+>", "1", rule.rule)
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            if rule.endpoint != CALLBACKS:
                yield rule.endpoint, method, {"path": path}
    for name, callback in app.callback_map.items():
        if "callback" in callback:  # else it runs in the browser
            yield name, "POST", {"path": CALLBACKS, "json": {"output": name}}


def test_a_stranger_gets_nothing(app, accounts):
    client = app.server.test_client()
    statuses = {
        name: client.open(method=method, **asked).status_code
        for name, method, asked in everything(app)
        if name not in PUBLIC
    }
    assert len(statuses) > 30
    assert set(statuses.values()) == {401}
    assert client.get("/healthz").status_code == 200
    sent = client.get("/farm/a?model=b", headers={"Accept": "text/html"}).location
    assert sign_in(client, "viewer", path=sent).location == "/farm/a?model=b"


def test_a_viewer_reads_all_and_writes_nothing(app, accounts):
    access = app.server.extensions["windwatch"].access
    viewer = {"Authorization": f"Bearer {accounts.add_token('viewer')}"}
    client, refused = app.server.test_client(), set()
    for name, method, asked in everything(app):
        if client.open(method=method, headers=viewer, **asked).status_code == 403:
            refused.add(name)
        assert name in access or method == "GET"
    assert refused == {name for name, kind in access.items() if kind == "write"}
    forms = {name for name, each in app.callback_map.items() if '"action"' in str(each["inputs"])}
    changing = {name for name in access if re.match("(PATCH|PUT|DELETE|POST) /(?!log)", name)}
    assert forms
    assert forms | changing <= refused


def test_what_never_said_that_it_only_reads_is_refused(app):
    app.server.add_url_rule("/forgotten", "forgotten", lambda: "done", methods=["POST"])
    client = app.server.test_client()
    assert client.post("/forgotten").status_code == 404
    assert client.post(CALLBACKS, json={"output": "unknown.children"}).status_code == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "127.0.0.1:8050", "Origin": "http://127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050"}, 200),
        ({"Host": "elsewhere.example"}, 403),
        ({"Host": "localhost.elsewhere.example"}, 403),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://localhost:9"}, 403),
        ({"Origin": "null"}, 403),
        ({"X-Forwarded-For": "192.0.2.1"}, 403),
    ],
)
def test_loopback_needs_no_sign_in_but_serves_only_itself(app, headers, status):
    assert app.server.test_client().get("/_dash-layout", headers=headers).status_code == status


def test_wrong_passwords_are_limited_and_right_ones_are_not(app, accounts):
    client = app.server.test_client()
    assert [sign_in(client, "viewer").status_code for _ in range(2)] == [303] * 2
    assert [sign_in(client, "viewer", "wrong").status_code for _ in range(10)] == [401] * 10
    assert sign_in(client, "viewer").status_code == 429
    assert sign_in(client, "viewer", environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 303


def test_a_new_password_ends_sessions_and_revoking_ends_a_token(app, accounts):
    client, token = app.server.test_client(), accounts.add_token("operator")

    def status(**headers):
        return client.get("/_dash-layout", headers=headers).status_code

    sign_in(client, "Operator")
    assert status() == 200
    accounts.set_password("operator", PASSWORD * 2)
    assert (status(), status(Authorization=f"Bearer {token}")) == (401, 200)
    accounts.revoke_token(accounts.tokens()[0].id)
    assert status(Authorization=f"Bearer {token}") == 401
    stored = b"".join(path.read_bytes() for path in accounts.database.path.parent.glob("acc*"))
    assert PASSWORD.encode() not in stored
    assert token.encode() not in stored


@pytest.mark.parametrize("target", ["//elsewhere.example", "/%5Celsewhere", "/%09/x", "http://x"])
def test_signing_in_never_leads_to_another_site(app, accounts, target):
    assert sign_in(app.server.test_client(), "viewer", path=f"/login?next={target}").location == "/"


def test_cookies_are_secure_behind_a_proxy(workspace, accounts):
    client = create_app(workspace, Exposure(proxied=True)).server.test_client()
    cookie = sign_in(client, "viewer").headers["Set-Cookie"]
    assert all(flag in cookie for flag in ("Secure", "HttpOnly", "SameSite=Lax"))


def test_an_exposed_server_needs_an_account_and_stays_locked_without(workspace, monkeypatch):
    accounts, exposed = Accounts(workspace), Exposure(network=True)
    with pytest.raises(WindwatchError, match="windwatch user add"):
        require_account(accounts, exposed)
    monkeypatch.setenv("WINDWATCH_USER", "first")
    monkeypatch.setenv("WINDWATCH_PASSWORD", PASSWORD)
    require_account(accounts, exposed)
    assert accounts.by_password("first", PASSWORD).role is UserRole.OPERATOR
    accounts.remove("first")
    client = create_app(workspace, exposed).server.test_client()
    assert client.get("/_dash-layout").status_code == 401
