"""A resumed chart against one run over all days."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.detectors.control_chart import Days, chart, chart_by_group
from analytics.store.derived.resuming import OPEN_DAYS, Resumer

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
    resumer = Resumer({})
    for length, changed, day in changes:
        if changed:
            getattr(days, changed)[day, 2] = 9
        known = days.part(slice(length))
        resumer = Resumer(resumer.reached)
        found = chart_by_group(known, list(GROUPS), resumer)
        for peers in (GROUPS == "a", GROUPS == "b"):
            whole = np.float32(chart(known.part(turbines=peers)))
            np.testing.assert_array_equal(np.array(found)[:, :, peers], whole)


def test_training_days_are_never_split():
    def less_training_mean(days, state):
        mean = state.get("mean", days["values"][:20].mean())
        return {"residuals": days["values"] - mean}, {"mean": np.asarray(mean)}

    values, resumer = np.arange(40.0), Resumer({})
    for length in range(20, 41):
        resumer = Resumer(resumer.reached)
        found = resumer("less", less_training_mean, {"values": values[:length]}, {}, 20)
        np.testing.assert_array_equal(found["residuals"], values[:length] - 9.5)


def test_a_zero_of_another_sign_is_no_change():
    lengths, resumer = [], Resumer({})

    def same(days, state):
        lengths.append(len(days["values"]))
        return days, state

    for zero in (0.0, -0.0):
        lengths.clear()
        resumer = Resumer(resumer.reached)
        resumer("same", same, {"values": np.full(30, zero)}, {})
    assert lengths == [OPEN_DAYS]
