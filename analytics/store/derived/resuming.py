"""Running a day-by-day computation on the new days only, with the result of one run over all.

What it gave and the state that it reached are a derived value, with the checksum of all that led
to them. So whatever changes an earlier day (a back-dated or undone import, a log entry, another
turbine) makes it start again, with no rule for each.
"""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from analytics.base import Arrays, Step
from analytics.store.derived.values import Owner, derived
from analytics.store.files import digest

OPEN_DAYS = 7  # the last days are always computed again, as their data may still be arriving


@derived(depends_on=lambda owner: (), in_memory=False)
def _progress(owner: Owner) -> Arrays:
    """Give how far the owner's computations have come. At first, nowhere."""
    return {}


@contextmanager
def resuming(owner: Owner) -> Iterator["Resumer"]:
    """Give a `Stepper` that goes on from where the owner's last one stopped."""
    keep, resumer = _progress.keeper(owner), Resumer(_progress.find(owner) or {})
    yield resumer
    if resumer.reached:
        keep(resumer.reached)


class Resumer:
    """A `Stepper` that takes what an earlier one has `reached`."""

    def __init__(self, earlier: Arrays) -> None:
        self._earlier = earlier
        self.reached: Arrays = {}

    def __call__(
        self, name: str, step: Step, days: Arrays, state: Arrays, training_days: int = 0
    ) -> Arrays:
        total = len(next(iter(days.values())))
        closed = total - OPEN_DAYS
        if closed < max(training_days, 1):
            return step(days, state)[0]

        done = int(self._earlier.get(f"{name}/days", 0))
        if not training_days <= done <= closed:
            done = 0
        checksum_then, checksum_now = _checksums(days, state, done, closed)
        parts = []
        if done and np.array_equal(self._earlier[f"{name}/checksum"], checksum_then):
            parts.append(_under(self._earlier, f"{name}/results/"))
            state = _under(self._earlier, f"{name}/state/")
        else:
            done = 0

        if done < closed:
            results, state = step(_between(days, done, closed), state)
            parts.append(results)
        parts.append(step(_between(days, closed, total), state)[0])
        whole = {key: np.concatenate([part[key] for part in parts]) for key in parts[-1]}

        self.reached |= {f"{name}/days": np.array(closed), f"{name}/checksum": checksum_now}
        self.reached |= {f"{name}/state/{key}": each for key, each in state.items()}
        # Copies, since the caller may change what it is given.
        for key, each in whole.items():
            self.reached[f"{name}/results/{key}"] = each[:closed].copy()
        return whole


def _between(days: Arrays, start: int, stop: int) -> Arrays:
    return {key: each[start:stop] for key, each in days.items()}


def _under(arrays: Arrays, prefix: str) -> Arrays:
    return {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}


def _checksums(
    days: Arrays, state: Arrays, done: int, closed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Name the first state with the first `done` days, and with the first `closed`, in one pass."""
    start = [(key, each.shape, _crc(each)) for key, each in state.items()]
    shapes = [(key, each.shape[1:], each.dtype.str) for key, each in days.items()]
    then = [_crc(each[:done]) for each in days.values()]
    now = [_crc(each[done:closed], crc) for each, crc in zip(days.values(), then, strict=True)]

    def name(crcs: list[int]) -> np.ndarray:
        return np.frombuffer(digest(start, shapes, crcs).encode(), np.uint8)

    return name(then), name(now)


def _crc(values: np.ndarray, so_far: int = 0) -> int:
    if values.dtype.kind == "f":
        values = values + 0.0  # turns -0.0 into 0.0: which a median gives depends on its length
    return zlib.crc32(values.ravel().view(np.uint8).data, so_far)
