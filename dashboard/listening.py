"""Taking a port, so that no other server can have it too."""

import errno
import socket
import sys
from contextlib import ExitStack

from waitress.adjustments import Adjustments

from analytics.errors import WindwatchError

_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def listen(host: str, port: int) -> list[socket.socket]:
    """A socket for each address of `host`, all on one port. Port 0 takes any free one.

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
