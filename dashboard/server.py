"""Serving the dashboard with waitress."""

import logging
from collections.abc import Callable

from waitress.server import create_server

from analytics.errors import WindwatchError
from analytics.workspace import Workspace
from dashboard.app import create_app

THREADS = 8
LOOPBACK = ("127.0.0.1", "localhost", "::1")


def serve(workspace: Workspace, host: str, port: int, say: Callable[[str], None]) -> None:
    """Runs until interrupted."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    app = create_app(workspace)
    try:
        server = create_server(app.server, host=host, port=port, threads=THREADS)
    except (OSError, ValueError) as error:
        raise WindwatchError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another with --host or --port."
        ) from error
    if host not in LOOPBACK:
        say("There is no sign-in: whoever can reach this address can read and change everything.")
    bound = port or getattr(server, "effective_port", None) or server.effective_listen[0][1]
    say(f"Workspace: {workspace.folder}")
    print(f"Windwatch is at http://{f'[{host}]' if ':' in host else host}:{bound}", flush=True)
    server.run()
