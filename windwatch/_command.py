"""Starts the `windwatch` command."""

from windwatch._clashes import require_own

require_own("dashboard")

from dashboard.cli import main  # noqa: E402

__all__ = ["main"]
