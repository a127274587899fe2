"""A webhook and a mail server on loopback, which keep what they are sent."""

import asyncio
import json
import socket
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from types import SimpleNamespace

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

SECRET = "s3cr3t-t0ken"


@contextmanager
def webhook():
    """Answers with `refuse(raw body)` or `status`, after `delay` seconds.

    `received` has the messages that it took.
    """
    hook = SimpleNamespace(status=200, received=[], calls=0, delay=0, refuse=lambda raw: None)
    closing = Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            raw = self.rfile.read(int(self.headers["Content-Length"]))
            hook.calls += 1
            status = hook.refuse(raw) or hook.status
            if status < 300:
                hook.received.append(json.loads(raw))
            closing.wait(hook.delay)
            with suppress(OSError):  # the sender may have stopped waiting
                self.send_response(status)
                self.end_headers()
                self.wfile.write(b"ok" if status < 300 else self.path.encode())  # as error pages do

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        hook.host = f"127.0.0.1:{server.server_port}"
        hook.url = f"json://{hook.host}/{SECRET}"
        Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield hook
        finally:
            closing.set()
            server.shutdown()


@contextmanager
def mail_server(**options):
    """Takes any sign-in but the password `wrong`. It has no `nobody@`, and refuses `spam`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    box = SimpleNamespace(
        url=f"mailto://127.0.0.1:{port}?from=windwatch@example.com&to=team@example.com",
        received=[],
        sign_ins=[],
        delay=0,
    )

    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
            if address.startswith("nobody@"):
                return "550 No such user"
            envelope.rcpt_tos.append(address)
            return "250 OK"

        async def handle_DATA(self, server, session, envelope):  # noqa: N802
            mail = message_from_bytes(envelope.content, policy=policy.default)
            if "spam" in mail["Subject"]:
                return "554 Refused"
            box.received.append(mail)
            await asyncio.sleep(box.delay)
            return "250 OK"

    def sign_in(server, session, envelope, mechanism, given):
        box.sign_ins.append((given.login.decode(), given.password.decode()))
        return AuthResult(success=given.password != b"wrong", handled=False)

    options |= {"authenticator": sign_in, "auth_require_tls": False}
    controller = Controller(Handler(), "127.0.0.1", port, server_hostname="localhost", **options)
    controller.start()
    try:
        yield box
    finally:
        controller.stop()
