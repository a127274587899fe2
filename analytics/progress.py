"""How long work says where it is."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done, 0 to 1, and what is being done."""


def silent(share: float, message: str) -> None:
    """Progress that nobody watches."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """Progress of one part of a job, which fills the whole's bar from `start` to `end`."""
    return lambda share, message: progress(start + share * (end - start), message)
