"""A state that one condition switches on and another off."""

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


def latched(on: Mask, off: Mask) -> Mask:
    """Whether each day (the first axis) has had an `on` since its last `off`."""
    day = np.arange(1, len(on) + 1, dtype=np.int32).reshape(-1, *[1] * (on.ndim - 1))
    return np.asarray(np.maximum.accumulate(on * day) > np.maximum.accumulate(off * day))
