"""The signals that account for a day's score, as indicators and alerts keep them in `details`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.detectors.bank import Indicator

KEY = "anomaly"  # of the one target
SHARE, ERROR = "share/", "error/"  # before a signal's name


class Contribution(NamedTuple):
    signal: str
    share: float  # 0 to 1
    error: float  # actual minus expected, in the signal's standard unit; a counter's, per step


def shares(indicator: Indicator) -> dict[str, pd.DataFrame]:
    """Each signal's share of the score: days by turbines, NaN where it has none."""
    details = indicator.details.items()
    return {key.removeprefix(SHARE): frame for key, frame in details if key.startswith(SHARE)}


def contributions(details: Mapping[str, float]) -> list[Contribution]:
    """Read the signals' contributions from one day's details, the largest first."""
    names = [key.removeprefix(SHARE) for key in details if key.startswith(SHARE)]
    found = [Contribution(name, details[SHARE + name], details[ERROR + name]) for name in names]
    return sorted((each for each in found if np.isfinite(each.share)), key=lambda c: -c.share)
