"""Continuing a control chart from a checkpoint, with the result of one run over all days.

A checkpoint records a hash of all that led to it. So whatever changes an earlier day (a back-dated
or undone import, a log entry, another turbine) makes the chart start again, with no rule for each.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from analytics.detectors.contract import Checkpoint
from analytics.detectors.control_chart import ChartState, Days, chart
from analytics.detectors.resuming import OPEN_DAYS, joined, part_of


def resume_chart(
    days: Days, peer_groups: Sequence[str], stored: Checkpoint
) -> tuple[np.ndarray, np.ndarray, Checkpoint]:
    """The scores and sizes of `chart` on each peer group, and the next checkpoint."""
    scores, sizes = np.empty((2, *days.residual.shape))
    parts = []
    for number, group in enumerate(dict.fromkeys(peer_groups)):
        peers, own = np.array(peer_groups) == group, part_of(stored, number)
        scores[:, peers], sizes[:, peers], kept = _resume(days.part(turbines=peers), own)
        parts.append(kept)
    return scores, sizes, joined(parts)


def _resume(days: Days, stored: Checkpoint) -> tuple[np.ndarray, np.ndarray, Checkpoint]:
    initial, closed = ChartState.initial(days), max(0, len(days.training) - OPEN_DAYS)
    scores, sizes = np.empty((2, *days.residual.shape), np.float32)  # as a bank is stored
    state, done = ChartState(**vars(initial)), len(stored.get("scores", ()))
    if 0 < done <= closed and np.array_equal(stored["hash"], _hash(initial, days, done)):
        state = ChartState(**{field.name: stored[field.name] for field in fields(state)})
        scores[:done], sizes[:done] = stored["scores"], stored["sizes"]
    else:
        done = 0
    scores[done:closed], sizes[done:closed] = chart(days.part(slice(done, closed)), state)
    checkpoint = {
        **vars(state),
        "scores": scores[:closed],
        "sizes": sizes[:closed],
        "hash": _hash(initial, days, closed),
    }
    scores[closed:], sizes[closed:] = chart(days.part(slice(closed, None)), state)
    return scores, sizes, checkpoint


def _hash(initial: ChartState, days: Days, count: int) -> np.ndarray:
    found = hashlib.sha256(repr(days.residual.shape[1:]).encode())
    for values in (initial.variances, *vars(days.part(slice(count))).values()):
        found.update(values.tobytes())
    return np.frombuffer(found.digest(), np.uint8)
