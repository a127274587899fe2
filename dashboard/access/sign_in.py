"""Signing in with a password or a token."""

from dataclasses import dataclass
from datetime import timedelta
from importlib.resources import files
from urllib.parse import urlsplit

from flask import Request, redirect, render_template_string, request, session
from flask.typing import ResponseReturnValue
from flask_limiter import Limiter
from flask_limiter.util import get_remote_address
from flask_login import LoginManager, UserMixin, current_user, login_user, logout_user

from analytics.store import Accounts, User
from dashboard.callbacks import Callbacks
from dashboard.view import View

SESSION = timedelta(days=14)  # without a request
LARGEST_FORM = 16_384  # bytes
# Wrong passwords. The second limit is looser, as anybody can use it up for somebody else.
BY_ADDRESS, BY_NAME = "10 per 15 minutes", "50 per hour"


@dataclass
class SignedIn(UserMixin):
    user: User
    secret: str | None = None  # of the session; a token has none

    def get_id(self) -> str | None:
        return self.secret


def register(on: Callbacks, accounts: Accounts, secure_cookies: bool) -> None:
    server = on.app.server
    server.secret_key = accounts.cookie_key()
    server.config.update(
        SESSION_COOKIE_NAME="windwatch",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=secure_cookies,
        PERMANENT_SESSION_LIFETIME=SESSION,
    )
    manager = LoginManager(server)
    limiter = server.extensions["attempts"] = Limiter(
        get_remote_address, app=server, storage_uri="memory://"
    )

    @manager.user_loader
    def from_cookie(secret: str) -> SignedIn | None:
        return SignedIn(user, secret) if (user := accounts.by_session(secret)) else None

    @manager.request_loader
    def from_token(sent: Request) -> SignedIn | None:
        token = sent.authorization and sent.authorization.token
        return SignedIn(user) if token and (user := accounts.by_token(token)) else None

    def end_session() -> None:
        """End the session on the server too, or a copy of the cookie would still work."""
        if current_user.is_authenticated and current_user.secret:
            accounts.end_session(current_user.secret)
        logout_user()
        session.clear()

    @on.route("public", "/login")
    def form(view: View) -> ResponseReturnValue:
        return _page(accounts.problem() or "")

    def failed(response: object) -> bool:
        return getattr(response, "status_code", None) == 401

    @on.route("public", "/login", "POST")
    @limiter.limit(BY_ADDRESS, deduct_when=failed)
    @limiter.limit(BY_NAME, key_func=lambda: _name().casefold(), deduct_when=failed)
    def sign_in(view: View) -> ResponseReturnValue:
        user = accounts.by_password(_name(), request.form.get("password", ""))
        if user is None:
            return _page(accounts.problem() or "The name or the password is wrong."), 401
        end_session()
        session.permanent = True
        login_user(SignedIn(user, accounts.start_session(user)))
        return redirect(_within_site(view.query.get("next", "/")), 303)

    @on.route("read", "/logout", "POST")
    def sign_out(view: View) -> ResponseReturnValue:
        end_session()
        return redirect("/login", 303)

    @server.errorhandler(429)
    def too_many(error: Exception) -> ResponseReturnValue:
        return _page("Too many wrong attempts. Wait a quarter of an hour, then try again."), 429


def _name() -> str:
    request.max_content_length = LARGEST_FORM
    return request.form.get("name", "").strip()


def _page(problem: str = "") -> str:
    source = files("dashboard.access").joinpath("sign_in.html").read_text(encoding="utf-8")
    return render_template_string(source, problem=problem)


def _within_site(url: str) -> str:
    """Give `url` if it is a path on this site, and else the home page.

    Browsers read a backslash as a slash, and skip tabs and line ends.
    """
    plain = url.startswith("/") and not url.startswith("//") and url.isprintable()
    return url if plain and "\\" not in url and not urlsplit(url).netloc else "/"
