"""Greedy selection against a plain scikit-learn Lasso loop: 10 turbines, 42 signals, a year.

python -m benchmarks.selection_speed
"""

from time import process_time

import numpy as np
from sklearn.linear_model import Lasso

from analytics.learning.lasso import Floats, Sample, one_thread, select_greedily

TURBINES, SIGNALS, ROWS = 10, 42, 365 * 144
TARGETS = range(6)  # the paper models six temperatures
INPUTS, PENALTY = 3, 0.001


def simulated_farm(seed: int = 0) -> list[Floats]:
    """Signals by rows for each turbine: noisy mixtures of a few common causes."""
    rng = np.random.default_rng(seed)
    mixing = rng.normal(size=(SIGNALS, 6))
    return [
        (mixing + 0.1 * rng.normal(size=mixing.shape)) @ rng.normal(size=(6, ROWS))
        + 0.5 * rng.normal(size=(SIGNALS, ROWS))
        for _ in range(TURBINES)
    ]


def plain_loop(farm: list[Floats]) -> list[list[int]]:
    scaled = [((x.T - x.mean(axis=1)) / x.std(axis=1)) for x in farm]

    def error(target: int, inputs: list[int]) -> float:
        errors = []
        for z in scaled:
            x, y = z[:, inputs], z[:, target]
            errors.append(np.abs(y - Lasso(alpha=PENALTY).fit(x, y).predict(x)).mean())
        return float(np.median(errors))

    selections = []
    for target in TARGETS:
        chosen: list[int] = []
        for _ in range(INPUTS):
            left = [column for column in range(SIGNALS) if column not in (target, *chosen)]
            chosen.append(left[np.argmin([error(target, [*chosen, column]) for column in left])])
        selections.append(chosen)
    return selections


def windwatch(farm: list[Floats]) -> list[list[int]]:
    samples = [Sample.of(x) for x in farm]
    pools = {target: [c for c in range(SIGNALS) if c != target] for target in TARGETS}
    return [
        [step.column for step in select_greedily(samples, target, pool, INPUTS, PENALTY)]
        for target, pool in pools.items()
    ]


def main() -> None:
    farm = simulated_farm()
    seconds, selections = [], []
    with one_thread():
        for select in (plain_loop, windwatch):
            start = process_time()
            selections.append(select(farm))
            seconds.append(process_time() - start)
    print(f"scikit-learn loop {seconds[0]:.1f} s, Windwatch {seconds[1]:.2f} s of one core")
    print(
        f"{seconds[0] / seconds[1]:.0f} times faster; same inputs: {selections[0] == selections[1]}"
    )


if __name__ == "__main__":
    main()
