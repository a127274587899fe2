"""`windwatch serve` as a process on loopback: alone, and behind nginx as the docs configure it."""

import json
import os
import re
import shutil
import socket
import ssl
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPSConnection
from pathlib import Path
from urllib.parse import urlencode

import pytest

from analytics.errors import WindwatchError
from analytics.store import Workspace
from analytics.store.accounts import Accounts, UserRole
from dashboard.access.guard import LARGEST_CALLBACK
from dashboard.api.data import LARGEST_FILE
from dashboard.server import LARGEST_REQUEST, listen

ROOT = Path(__file__).parents[2]
LOOPBACK, PASSWORD, MB = "127.0.0.1", "long enough to pass", 2**20
SERVE = [sys.executable, "-c", "from dashboard.cli import main; main()", "serve"]
SLICE = (
    int(re.search(r"SLICE = (\d+) \* 2 \*\* 20", (ROOT / "assets/upload.js").read_text())[1]) * MB
)


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("served"))
    Accounts(workspace).add("operator", PASSWORD, UserRole.OPERATOR)
    return workspace


@pytest.fixture(scope="module")
def port(served):
    command = [*SERVE, "--behind-proxy", "--port", "0", "--workspace", served.folder]
    with running(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        yield int(process.stdout.readline().rpartition(":")[2])


@pytest.fixture(scope="module")
def nginx():
    found = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if os.name == "nt":
        pytest.skip("nginx is tested on Linux")
    if not (found and shutil.which("openssl")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("install nginx and openssl")
    return found


@pytest.fixture(scope="module")
def proxy(nginx, port, tmp_path_factory):
    """Gives connections to the documented nginx. Only its addresses and paths are replaced."""
    folder = tmp_path_factory.mktemp("nginx")
    certify = (
        "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out certificate.pem"
        f" -subj /CN=test -addext subjectAltName=IP:{LOOPBACK}"
    )
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    with socket.create_server((LOOPBACK, 0)) as free:
        outer = free.getsockname()[1]
    manual = (ROOT / "docs/deploying.md").read_text(encoding="utf-8")
    site = re.search("```nginx\n(.*?)```", manual, re.DOTALL)[1]
    for documented, here in {
        "listen 443": f"listen {LOOPBACK}:{outer}",
        f"{LOOPBACK}:8050": f"{LOOPBACK}:{port}",
        "/etc/ssl/windwatch": str(folder),
    }.items():
        assert documented in site
        site = site.replace(documented, here)
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    scratch = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}"
        f"http {{ access_log off; {scratch} {site} }}"
    )
    trust = ssl.create_default_context(cafile=folder / "certificate.pem")

    def connect(source=LOOPBACK):
        return HTTPSConnection(
            LOOPBACK, outer, timeout=60, source_address=(source, 0), context=trust
        )

    with running([nginx, "-p", folder, "-c", folder / "nginx.conf"]) as process:
        while not (folder / "pid").exists():  # written once it listens
            assert process.poll() is None
            time.sleep(0.02)
        yield connect


def ask(connection, method, path, body=None, **headers):
    with closing(connection):
        connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
        answer = connection.getresponse()
        answer.text = answer.read().decode()
    return answer


def sign_in(connection, password=PASSWORD, path="/login", **headers):
    form = urlencode({"name": "operator", "password": password})
    kind = "application/x-www-form-urlencoded"
    return ask(connection, "POST", path, form, Content_Type=kind, **headers)


def test_a_second_server_on_the_port_is_refused(served, port):
    command = [*SERVE, "--port", str(port), "--workspace", served.folder]
    second = subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=ROOT)
    assert (second.returncode, second.stdout) == (1, "")
    assert f"Port {port} is in use" in second.stderr
    assert "Traceback" not in second.stderr
    assert ask(HTTPConnection(LOOPBACK, port), "GET", "/healthz").text == "ok"


@pytest.mark.parametrize("host", [LOOPBACK, "localhost", "0.0.0.0"])
def test_a_port_of_a_program_that_would_share_it_is_refused(host):
    with socket.socket() as other:
        other.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        other.bind((LOOPBACK, 0))
        other.listen()
        with pytest.raises(WindwatchError, match="is in use"):
            listen(host, other.getsockname()[1])


def test_a_restart_gets_the_port_at_once():
    (first,) = listen(LOOPBACK, 0)
    address = first.getsockname()
    with first, socket.create_connection(address):
        first.accept()[0].close()
    (second,) = listen(*address)
    with second:
        assert second.getsockname() == address


def test_a_body_that_no_route_takes_is_refused_before_it_is_sent(port):
    assert max(LARGEST_FILE, LARGEST_CALLBACK, SLICE) < LARGEST_REQUEST
    connection = HTTPConnection(LOOPBACK, port, timeout=30)
    assert ask(connection, "POST", "/login", Content_Length=101 * MB).status == 413


def test_a_session_through_nginx(proxy):
    origin = f"https://{LOOPBACK}:{proxy().port}"
    form = ask(proxy(), "GET", "/alerts", Accept="text/html").getheader("Location")
    assert form == "/login?next=%2Falerts"
    assert sign_in(proxy(), Origin="https://elsewhere.example").status == 403
    entered = sign_in(proxy(), path=form, Origin=origin)
    assert (entered.status, entered.getheader("Location")) == (303, "/alerts")
    cookie, *flags = entered.getheader("Set-Cookie").split("; ")
    assert {"Secure", "HttpOnly", "SameSite=Lax"} <= set(flags)
    assert json.loads(ask(proxy(), "GET", "/api/v1/farms", Cookie=cookie).text)["items"] == []
    assert ask(proxy(), "POST", "/logout", Cookie=cookie, Origin=origin).status == 303
    assert ask(proxy(), "GET", "/api/v1/farms", Cookie=cookie).status == 401


@pytest.mark.skipif(sys.platform != "linux", reason="needs a second loopback address")
def test_wrong_passwords_count_by_the_address_that_nginx_saw(proxy):
    tries = [
        sign_in(proxy("127.0.0.2"), "wrong", X_Forwarded_For=f"192.0.2.{n}") for n in range(11)
    ]
    assert [each.status for each in tries] == [401] * 10 + [429]
    assert sign_in(proxy()).status == 303


def test_nginx_passes_the_largest_bodies_and_no_larger(proxy, served):
    token = {"Authorization": f"Bearer {Accounts(served).add_token('operator')}"}
    upload = f"/upload/{'a' * 32}?name=a.csv&size={SLICE}&offset=0"
    assert ask(proxy(), "PUT", upload, bytes(SLICE), **token).status == 204
    posted = ask(proxy(), "POST", "/api/v1/farms/absent/data", bytes(LARGEST_FILE), **token)
    assert "no farm 'absent'" in json.loads(posted.text)["error"]
    refused = ask(proxy(), "POST", "/login", Content_Length=LARGEST_REQUEST + 1)
    assert (refused.status, "nginx" in refused.text) == (413, True)
