"""The guard that every request passes. What has not said that it only reads is refused."""

import logging
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlencode, urlsplit

from flask import g, jsonify, redirect, request
from flask.typing import ResponseReturnValue
from flask_login import current_user
from werkzeug.middleware.proxy_fix import ProxyFix

from analytics.errors import WindwatchError
from analytics.store import Accounts
from dashboard.access import sign_in
from dashboard.callbacks import Access, Callbacks

CALLBACKS, ASSETS = "/_dash-update-component", "_dash_assets.static"  # Dash's endpoints
LARGEST_CALLBACK = 32 * 2**20  # bytes
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


@dataclass(frozen=True)
class Exposure:
    """Who can reach the server."""

    network: bool = False  # it listens on more than loopback
    proxied: bool = False  # behind one reverse proxy that serves HTTPS

    @property
    def local(self) -> bool:
        return not (self.network or self.proxied)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def register(on: Callbacks, exposure: Exposure) -> None:
    server, accounts = on.app.server, Accounts(on.workspace)
    if exposure.proxied:
        server.wsgi_app = ProxyFix(server.wsgi_app, x_for=1, x_proto=1)
    sign_in.register(on, accounts, secure_cookies=exposure.proxied)

    def guard() -> ResponseReturnValue | None:
        try:
            return refusal()
        except WindwatchError as error:  # its words name paths, which are not for a stranger
            logging.getLogger(__name__).error("%s", error)
            return _refuse(503, "The accounts cannot be read. Run `windwatch check` on the server.")

    def refusal() -> ResponseReturnValue | None:
        origin = request.headers.get("Origin")
        if origin and _address(origin) != _address(request.host_url):
            return _refuse(403, "This request comes from another site. A proxy must pass on Host.")
        if not accounts.sign_in_required() and exposure.local:
            # A web page can point a name of its own at this machine, and a proxy can expose it.
            host, _ = _address(request.host_url)
            if not is_loopback(host) or any(name in request.headers for name in _PROXY_HEADERS):
                return _refuse(
                    403, "Open this as localhost, or add an account: `windwatch user add`."
                )
        elif request.endpoint != ASSETS and on.access.get(request.endpoint or "") != "public":
            if not current_user.is_authenticated:
                return _ask_to_sign_in(accounts)
            g.user = current_user.user
        needed = _needed(on)
        if needed == "write" and not on.may_write():
            return _refuse(403, "A viewer cannot change anything. Ask an operator.")
        return None if needed else _refuse(404, "There is nothing at this address.")

    server.before_request_funcs.setdefault(None, []).insert(0, guard)


def _needed(on: Callbacks) -> Access | None:
    """Find the access that this request needs; None if nothing is registered for it."""
    if request.endpoint == CALLBACKS:
        request.max_content_length = LARGEST_CALLBACK
        # Dash would unpack an encoded body, and so might read another callback in it than we do.
        body = None if request.content_encoding else request.get_json(silent=True)
        return on.access.get(str(body.get("output"))) if isinstance(body, dict) else None
    pages_and_scripts: Access | None = "read" if request.method in ("GET", "HEAD") else None
    return on.access.get(request.endpoint or "", pages_and_scripts)


def _address(url: str) -> tuple[str, int | None]:
    """Give the host and port. The scheme is left out, as a proxy may change it."""
    try:
        parts = urlsplit(url)
        return parts.hostname or "", None if parts.port in (80, 443) else parts.port
    except ValueError:
        return "", 0


def _ask_to_sign_in(accounts: Accounts) -> ResponseReturnValue:
    if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
        return redirect(f"/login?{urlencode({'next': request.full_path.rstrip('?')})}")
    why = accounts.problem() or "Sign in, or send a token as `Authorization: Bearer TOKEN`."
    return jsonify(error=why), 401, {"WWW-Authenticate": "Bearer"}


def _refuse(status: int, why: str) -> ResponseReturnValue:
    return jsonify(error=why), status
