"""The only code that knows where and how things are stored."""

from analytics.workspace.farms import FarmStore
from analytics.workspace.root import Workspace

__all__ = ["FarmStore", "Workspace"]
