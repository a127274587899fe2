"""A state that one condition switches on and another off."""

import numpy as np

from analytics.base import Mask


def latched(on: Mask, off: Mask) -> Mask:
    """Whether each day (the first axis) has had an `on` since its last `off`."""
    day = np.arange(1, len(on) + 1, dtype=np.int32).reshape(-1, *[1] * (on.ndim - 1))
    last_on = np.maximum.accumulate(on * day)  # 0 until there is one
    last_off = np.maximum.accumulate(off * day)
    return np.asarray(last_on > last_off)
