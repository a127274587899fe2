"""The JSON API."""

from dashboard.callbacks import Callbacks


def register(on: Callbacks) -> None:
    pass
