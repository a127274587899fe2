"""Serving the dashboard with waitress."""

import errno
import gc
import logging
import os
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack

from threadpoolctl import threadpool_limits
from waitress.adjustments import Adjustments
from waitress.server import create_server

from analytics.errors import WindwatchError
from analytics.store import Accounts, UserRole, Workspace
from dashboard.access.guard import Exposure, is_loopback
from dashboard.api.data import LARGEST_FILE
from dashboard.api.routing import MB
from dashboard.app import create_app

THREADS = 8
# waitress stores a whole body before the guard sees the request. No route takes more than a posted
# file (the import page sends slices), and the margin is for the framing of a chunked body.
LARGEST_REQUEST = LARGEST_FILE + MB
_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(
    workspace: Workspace, host: str, port: int, proxied: bool, say: Callable[[str], None]
) -> None:
    """Serve the dashboard until interrupted."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    threadpool_limits(1, "blas")  # requests already share the cores
    exposure = Exposure(network=not is_loopback(host), proxied=proxied)
    require_account(Accounts(workspace), exposure)
    sockets = listen(host, port)
    server = create_server(
        create_app(workspace, exposure).server,
        sockets=sockets,
        threads=THREADS,
        max_request_body_size=LARGEST_REQUEST,
        clear_untrusted_proxy_headers=False,  # the guard must see them, to refuse them
    )
    if exposure.network and not proxied:
        say("Passwords cross the network unencrypted. Put a proxy with HTTPS in front.")
    bound = sockets[0].getsockname()[1]
    say(f"Workspace: {workspace.folder}")
    url_host = f"[{host}]" if ":" in host else host
    print(f"Windwatch is at http://{url_host}:{bound}", flush=True)
    gc.freeze()  # or a page would now and then wait while all that was imported is searched
    server.run()


def require_account(accounts: Accounts, exposure: Exposure) -> None:
    """Refuse to serve if an account is needed and there is none.

    For a host without a shell, the environment may give an operator.
    """
    name, password = (os.environ.get(f"WINDWATCH_{key}") for key in ("USER", "PASSWORD"))
    if name and password:
        if accounts.find(name) is None:
            accounts.add(name, password, UserRole.OPERATOR)
        elif accounts.by_password(name, password) is None:
            for token in accounts.set_password(name, password):
                logging.getLogger(__name__).warning(
                    "The password is changed, and this token still works until "
                    "`windwatch token revoke ID`. %s",
                    token,
                )
    if not exposure.local and not accounts.users():
        raise WindwatchError(
            "Others could reach this server, and there is no account to sign in with. Run "
            "`windwatch user add NAME`, or set WINDWATCH_USER and WINDWATCH_PASSWORD."
        )
    if problem := accounts.problem():
        raise WindwatchError(problem)


def listen(host: str, port: int) -> list[socket.socket]:
    """Open a socket for each address of `host`, all on one port. Port 0 takes any free one.

    waitress would bind with SO_REUSEADDR, which on Windows lets two servers share a port.
    """
    sockets = []
    try:
        with ExitStack() as on_failure:
            for family, _, _, (address, _, *scope) in Adjustments(host=host, port=port).listen:
                if port and sys.platform != "linux" and address in _LOOPBACK_OF:
                    # There, a server on loopback does not stop one on all addresses.
                    _bound(family, (_LOOPBACK_OF[address], port)).close()
                sockets.append(on_failure.enter_context(_bound(family, (address, port, *scope))))
                port = sockets[-1].getsockname()[1]
            on_failure.pop_all()
    except (OSError, ValueError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise WindwatchError(
                f"Port {port} is in use on {host}: Windwatch may be running already. Stop that "
                "program, or choose another port with --port."
            ) from error
        raise WindwatchError(
            f"Cannot listen on {host}, port {port}: {str(error).rstrip('.')}. Another program may "
            "have the port. Choose another with --host or --port."
        ) from error
    return sockets


def _bound(family: int, address: tuple[object, ...]) -> socket.socket:
    with ExitStack() as on_failure:
        made = on_failure.enter_context(socket.socket(family))
        if sys.platform == "win32":
            made.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
        else:  # here it only lets a restart take the port at once
            made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if family == socket.AF_INET6:
            made.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        made.bind(address)
        made.listen()
        on_failure.pop_all()
    return made
