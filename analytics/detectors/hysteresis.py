"""A state that one condition switches on and another off."""

import numpy as np

from analytics.detectors.control_chart import Mask


def latched(on: Mask, off: Mask) -> Mask:
    """Whether each day (the first axis) has had an `on` since its last `off`."""
    day = np.arange(len(on)).reshape(-1, *[1] * (on.ndim - 1))
    last_on, last_off = (np.maximum.accumulate(np.where(each, day, -1)) for each in (on, off))
    return np.asarray(last_on > last_off)
