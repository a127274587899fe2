"""The only code that knows where and how things are stored."""

from analytics.store.farms import FarmStore
from analytics.store.workspace import Workspace

__all__ = ["FarmStore", "Workspace"]
