"""The Models page's research tabs."""

from collections.abc import Callable
from typing import Any

from dashboard.callbacks import Callbacks
from dashboard.view import View

TABS: dict[str, tuple[str, Callable[[View], list[Any]]]] = {}


def model_cards(view: View) -> list[Any]:
    """What the model shown has to say beyond what every model does."""
    return []


def register(on: Callbacks) -> None:
    pass
