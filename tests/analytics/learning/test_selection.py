import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Lasso

from analytics.learning.lasso import (
    Sample,
    lasso_shortlist,
    select_constrained,
    select_greedily,
    solve_lasso,
)


def farm_of(seed, turbines=3, signals=9, rows=2500):
    rng = np.random.default_rng(seed)
    mixing = rng.normal(size=(signals, 4))
    return [
        (mixing + 0.2 * rng.normal(size=mixing.shape)) @ rng.normal(size=(4, rows))
        + 0.5 * rng.standard_t(4, size=(signals, rows))
        + 50 * rng.random((signals, 1))
        for _ in range(turbines)
    ]


def z_scores(x):
    return (x.T - x.mean(axis=1)) / x.std(axis=1)


def lasso(z, target, inputs, penalty):
    return Lasso(alpha=penalty, tol=1e-9, max_iter=100_000).fit(z[:, inputs], z[:, target])


@given(st.integers(0, 999), st.integers(1, 4), st.sampled_from([0.001, 0.05, 0.4]))
def test_the_lasso_equals_scikit_learns(seed, size, penalty):
    (x,) = farm_of(seed, turbines=1, rows=300)
    inputs = np.arange(1, size + 1)
    solved = solve_lasso(Sample.of(x).gram, 0, inputs[None], penalty)[0]
    assert solved == pytest.approx(lasso(z_scores(x), 0, inputs, penalty).coef_, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_greedy_selection_equals_a_plain_loop(seed):
    farm = farm_of(seed)

    def errors(inputs):
        return np.array(
            [
                np.abs(z[:, 0] - lasso(z, 0, inputs, 0.001).predict(z[:, inputs])).mean()
                for z in map(z_scores, farm)
            ]
        )

    chosen = []
    for _ in range(3):
        left = [column for column in range(1, 9) if column not in chosen]
        chosen.append(min(left, key=lambda column: np.median(errors([*chosen, column]))))

    steps = select_greedily([Sample.of(x) for x in farm], 0, range(1, 9), 3, 0.001)
    assert [step.column for step in steps] == chosen
    in_units = np.median(errors(chosen) * [x[0].std() for x in farm])
    assert steps[-1].error == pytest.approx(in_units, rel=1e-3)


def test_sparse_and_constant_columns_go_before_rows_do():
    (x,) = farm_of(0, turbines=1, rows=1000)
    x[1, 20:], x[2], x[3, :50] = np.nan, 7.0, np.nan
    sample = Sample.of(x)
    assert sample.z.shape[1] == 950
    assert list(np.flatnonzero(sample.std == 0)) == [1, 2]


def test_the_shortlist_is_the_order_of_entry():
    x = np.random.default_rng(0).normal(size=(6, 5000))
    x[0] = 1 * x[2] + 5 * x[4] + 3 * x[1] + 0.1 * x[0]
    assert lasso_shortlist([Sample.of(x)], 0, [1, 2, 3, 4, 5], 3) == [4, 1, 2]


def test_each_constrained_model_may_use_only_its_own_input_of_the_first():
    samples = [Sample.of(x) for x in farm_of(3)]
    members = select_constrained(samples, 0, range(1, 9), 3, 0.001)
    inputs = {name: [step.column for step in steps] for name, steps in members.items()}
    assert list(inputs) == ["X0", "X1", "X2", "X3", "X4"]
    for n, own in enumerate(inputs["X0"], 1):
        assert set(inputs[f"X{n}"]) & set(inputs["X0"]) <= {own}
    assert not set(inputs["X4"]) & set(inputs["X0"])
    assert "X4" not in select_constrained(samples, 0, [1, 2, 3], 3, 0.001)
