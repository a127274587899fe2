"""A webhook and a mail server on loopback, which keep what they are sent."""

import json
import socket
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from types import SimpleNamespace

from aiosmtpd.controller import Controller

SECRET = "s3cr3t-t0ken"


@contextmanager
def webhook():
    """Answers with `status`; `received` has the messages that it took."""
    hook = SimpleNamespace(status=200, received=[], calls=0)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            hook.calls += 1
            if hook.status == 200:
                hook.received.append(body)
            self.send_response(hook.status)
            self.end_headers()
            self.wfile.write(self.path.encode())  # as servers do, in their error pages

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        hook.url = f"json://127.0.0.1:{server.server_port}/{SECRET}"
        Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield hook
        server.shutdown()


@contextmanager
def mail_server():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    box = SimpleNamespace(
        url=f"mailto://127.0.0.1:{port}?from=windwatch@example.com&to=team@example.com",
        received=[],
    )

    class Handler:
        async def handle_DATA(self, server, session, envelope):  # noqa: N802
            box.received.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    controller = Controller(Handler(), "127.0.0.1", port, server_hostname="localhost")
    controller.start()
    try:
        yield box
    finally:
        controller.stop()
