"""Windwatch from Python: the same jobs that the command line and the pages run.

The names load on first use, since that takes seconds.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from windwatch._clashes import require_own

__version__ = "0.2.0"

require_own("analytics")  # not "dashboard": the library works beside a user's own dashboard.py

if TYPE_CHECKING:
    from windwatch._names import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            api = import_module("windwatch._names")
            if name in ("__all__", *api.__all__):
                return getattr(api, name)
        raise AttributeError(f"module 'windwatch' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__getattr__("__all__")]
