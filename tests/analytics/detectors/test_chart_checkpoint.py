"""A resumed chart against one run over all days."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.detectors.chart_checkpoint import resume_chart
from analytics.detectors.control_chart import Days, chart

SHAPE = (60, 4, 2)
GROUPS = np.array(["a", "b", "a", "a"])
CHANGES = st.tuples(
    st.integers(1, 60),
    st.sampled_from(["", "residual", "worked", "accepted", "left_out"]),
    st.integers(0, 59),
)


@settings(max_examples=20)
@given(st.lists(CHANGES, min_size=2, max_size=4))
def test_resuming_equals_one_run_whatever_has_changed(changes):
    rng = np.random.default_rng(1)
    residual = np.where(rng.random(SHAPE) < 0.1, np.nan, rng.normal(size=SHAPE))
    residual[30:, 0] += 6
    days = Days(residual, 24 * rng.random(SHAPE), *np.zeros((3, *SHAPE), bool), np.arange(60) < 20)
    checkpoint = {}
    for length, changed, day in changes:
        if changed:
            getattr(days, changed)[day, 2] = 9
        known = days.part(slice(length))
        *found, checkpoint = resume_chart(known, list(GROUPS), checkpoint)
        for peers in (GROUPS == "a", GROUPS == "b"):
            whole = np.float32(chart(known.part(turbines=peers)))
            np.testing.assert_array_equal(np.array(found)[:, :, peers], whole)
