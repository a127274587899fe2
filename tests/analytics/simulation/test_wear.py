from dataclasses import replace
from itertools import pairwise

import numpy as np

from analytics.simulation import STONY_MOOR, events, worn


def test_stony_moor_fails_often_at_irregular_times_and_mostly_with_warning():
    failures = [event for event in events(STONY_MOOR) if event.kind == "failure"]
    assert len(failures) >= 30
    pairs = [(a, b) for a, b in pairwise(STONY_MOOR.faults) if a.turbine == b.turbine]
    assert all(first.restart <= second.onset for first, second in pairs)
    lives = [(second.end - first.restart).days for first, second in pairs]
    assert np.std(lives) > 0.35 * np.mean(lives)
    assert 0.8 < np.mean([fault.size > 0 for fault in STONY_MOOR.faults]) < 1


def test_without_precursors_the_log_is_the_same_and_nothing_warms():
    cold = worn(STONY_MOOR, precursors=False)
    assert events(cold) == events(STONY_MOOR) != events(worn(replace(STONY_MOOR, seed=4)))
    assert not any(fault.size for fault in cold.faults)
