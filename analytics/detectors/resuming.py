"""Keeping daily results from one run to the next, so that only the last days are worked out."""

import zlib
from collections.abc import Callable, Sequence

import numpy as np

from analytics.detectors.contract import Checkpoint

OPEN_DAYS = 7  # the last days stay after the checkpoint, as their data may still be arriving


def joined(parts: Sequence[Checkpoint]) -> Checkpoint:
    """One checkpoint from those of the peer groups."""
    return {f"{n}/{key}": part[key] for n, part in enumerate(parts) for key in part}


def part_of(stored: Checkpoint, number: int) -> Checkpoint:
    prefix = f"{number}/"
    return {key.removeprefix(prefix): stored[key] for key in stored if key.startswith(prefix)}


class Resumed:
    """A computation that starts at day `first`: after the checkpoint, if its inputs are unchanged.

    Args:
        stored: The `checkpoint` of an earlier run, or nothing.
        inputs: All that the results rest on. The last axis of each is the day.
        about: And what they rest on besides, such as names. It is compared by its `repr`.
        training_days: From the first day to the end of training.
    """

    def __init__(
        self,
        stored: Checkpoint,
        inputs: Sequence[np.ndarray],
        about: object = "",
        training_days: int = 0,
    ) -> None:
        def checksum(days: int) -> int:
            found = zlib.crc32(repr(about).encode())
            for values in inputs:
                found = zlib.crc32(values[..., :days].tobytes(), found)
            return found

        self.closed = max(0, inputs[0].shape[-1] - OPEN_DAYS)
        done, found = stored.get("days and checksum", (0, 0))
        usable = training_days <= done <= self.closed and found == checksum(done)
        self.first, self._stored = (int(done), stored) if usable else (0, {})
        self.checkpoint = {"days and checksum": np.array([self.closed, checksum(self.closed)])}

    def learned(self, name: str, learn: Callable[[], np.ndarray]) -> np.ndarray:
        """What the training days show. They lie before `first`, unless that is 0."""
        self.checkpoint[name] = self._stored[name] if self.first else learn()
        return self.checkpoint[name]

    def state(self, name: str, initial: np.ndarray) -> np.ndarray:
        """What the caller put into `checkpoint` before it took in day `closed`."""
        return self._stored[name].copy() if self.first else initial

    def before(self, name: str) -> np.ndarray | float:
        """The value of `whole` on the day before `first`."""
        return np.asarray(self._stored[name][-1]) if self.first else 0.0

    def whole(self, name: str, fresh: np.ndarray) -> np.ndarray:
        """Of every day, from the days since `first`. The first axis is the day."""
        found = np.concatenate([self._stored[name], fresh]) if self.first else fresh
        self.checkpoint[name] = found[: self.closed]
        return found
