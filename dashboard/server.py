"""Serving the dashboard with waitress."""

import logging
import os
from collections.abc import Callable
from threading import Thread

from threadpoolctl import threadpool_limits
from waitress.server import create_server

from analytics.errors import WindwatchError
from analytics.workflows.operating.fleet import fleet_status
from analytics.workflows.operating.inbox import load_inbox
from analytics.workspace import Workspace
from analytics.workspace.accounts import Accounts, UserRole
from dashboard.access.guard import Exposure, is_loopback
from dashboard.app import create_app

THREADS = 8
LARGEST_REQUEST = 64 * 2**30  # bytes; routes set limits of their own


def serve(
    workspace: Workspace, host: str, port: int, proxied: bool, say: Callable[[str], None]
) -> None:
    """Runs until interrupted."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    threadpool_limits(1, "blas")  # requests already share the cores
    exposure = Exposure(network=not is_loopback(host), proxied=proxied)
    require_account(Accounts(workspace), exposure)
    app = create_app(workspace, exposure)
    try:
        server = create_server(
            app.server,
            host=host,
            port=port,
            threads=THREADS,
            max_request_body_size=LARGEST_REQUEST,
            clear_untrusted_proxy_headers=False,  # the guard must see them, to refuse them
        )
    except (OSError, ValueError) as error:
        raise WindwatchError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another with --host or --port."
        ) from error
    if exposure.network and not proxied:
        say("Passwords cross the network unencrypted. Put a proxy with HTTPS in front.")
    bound = port or getattr(server, "effective_port", None) or server.effective_listen[0][1]
    say(f"Workspace: {workspace.folder}")
    print(f"Windwatch is at http://{f'[{host}]' if ':' in host else host}:{bound}", flush=True)
    Thread(target=_get_ready, args=(workspace,), daemon=True).start()
    server.run()


def _get_ready(workspace: Workspace) -> None:
    """For the first page."""
    fleet_status(workspace)
    load_inbox(workspace)


def require_account(accounts: Accounts, exposure: Exposure) -> None:
    """On a host without a shell, the environment gives an operator."""
    name, password = (os.environ.get(f"WINDWATCH_{key}") for key in ("USER", "PASSWORD"))
    if name and password:
        if accounts.find(name) is None:
            accounts.add(name, password, UserRole.OPERATOR)
        elif accounts.by_password(name, password) is None:
            accounts.set_password(name, password)
    if not exposure.local and not accounts.users():
        raise WindwatchError(
            "Others could reach this server, and there is no account to sign in with. Run "
            "`windwatch user add NAME`, or set WINDWATCH_USER and WINDWATCH_PASSWORD."
        )
