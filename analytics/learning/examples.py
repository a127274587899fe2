"""What a network learns from: rows or sliding windows of one table, and a target for each."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


@dataclass(frozen=True)
class Examples:
    """Rows or windows to learn from. Windows stay views of `values`; only a batch is copied."""

    values: np.ndarray  # rows by signals
    ends: np.ndarray  # the last row of each example
    length: int | None = None  # rows in a window; None where an example is one plain row
    targets: np.ndarray | None = None  # one for each example: numbers, or classes as integers

    def __post_init__(self) -> None:
        if self.targets is not None and len(self.targets) != len(self.ends):
            raise ValueError("Every example needs one target.")
        if len(self) and self.ends.min() < (self.length or 1) - 1:
            raise ValueError("A window starts before the first row.")

    @classmethod
    def of_rows(cls, values: np.ndarray, targets: np.ndarray | None = None) -> Self:
        return cls(values, np.arange(len(values)), None, targets)

    def __len__(self) -> int:
        return len(self.ends)

    def subset(self, chosen: np.ndarray) -> Self:
        """The examples that a mask or an array of positions picks."""
        targets = None if self.targets is None else self.targets[chosen]
        return replace(self, ends=self.ends[chosen], targets=targets)

    def inputs(self, chosen: np.ndarray | slice) -> np.ndarray:
        """A batch: (examples, signals) of rows, or (examples, length, signals) of windows."""
        ends = self.ends[chosen]
        if self.length is None:
            batch = self.values[ends]
        else:
            windows = sliding_window_view(self.values, self.length, axis=0).swapaxes(1, 2)
            batch = windows[ends - self.length + 1]
        return np.ascontiguousarray(batch, dtype=np.float32)


def window_ends(usable: np.ndarray, length: int) -> np.ndarray:
    """The rows at which `length` usable rows in a row end."""
    counts = np.concatenate([[0], np.cumsum(usable)])
    return np.flatnonzero(counts[length:] - counts[:-length] == length) + length - 1
