"""The candidate faults, and the errors that are too small to be one."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from analytics.detectors.autoencoder.features import Encoding
from analytics.farm import TEMPERATURES, Role, Signal, Statistic
from analytics.farm.names.words import meanings

# A healthy sensor drifts by about this much, however well the others predict it.
DRIFT_OF_RANGE = 0.005  # of the signal's standard deviation
DRIFT_OF_READING = 0.002
DRIFT_OF_TEMPERATURE = 0.3  # °C


def candidate_faults(signals: Sequence[Signal], encoding: Encoding) -> np.ndarray:
    """Signals by faults: each signal alone, then the groups that one fault moves by one amount.

    Those are a component's temperatures, and a sensor's mean, minimum and maximum. One by one they
    would look normal, as each agrees with the others.
    """
    groups = defaultdict(list)
    for place, signal in enumerate(signals):
        if signal.statistic is not Statistic.STD:
            sensor = tuple(word for word in meanings(signal.name) if word not in set(Statistic))
            groups[sensor].append(place)
            if signal.role is Role.TEMPERATURE and signal.component:
                groups[signal.component,].append(place)
    together = sorted({tuple(places) for places in groups.values() if places[1:]})
    faults = np.eye(len(signals), len(signals) + len(together))
    for column, places in enumerate(together, len(signals)):
        faults[places, column] = 1 / np.take(encoding.scales, places)
    return faults


def drifts(signals: Sequence[Signal], encoding: Encoding) -> np.ndarray:
    """In each signal's scale."""
    is_temperature = [signal.role in TEMPERATURES for signal in signals]
    own = np.where(
        is_temperature, DRIFT_OF_TEMPERATURE, DRIFT_OF_READING * np.abs(encoding.centres)
    )
    return np.asarray(np.maximum(own / encoding.scales, DRIFT_OF_RANGE))
