"""All that is needed to work out, with no refit, what another threshold would have done.

The browser does the working out as the user drags. Days are numbered from the farm's first.
"""

from base64 import urlsafe_b64encode
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from analytics.alarms.assessment import worst
from analytics.alarms.episodes import EPISODE_GAP
from analytics.alarms.rates import mondays
from analytics.detectors.training import learnable
from analytics.evaluation.savings import cost_of
from analytics.evaluation.scorecard import outcome
from analytics.evaluation.windows import LONGEST_LEAD, explained, warning_days
from analytics.farm import Period
from analytics.workflows.detection.results import Results
from analytics.workspace.records.studies import read_costs

PERCENTILES = np.r_[np.arange(500, 900, 10), np.arange(900, 1001)] / 10
WEEKLY_QUANTILES = np.linspace(0, 1, 21)
DECIMALS = 3
MISSING = -(2**15)

Packed = dict[str, object]


def what_if(results: Results, signal: str, shown: Period) -> dict[str, Any]:
    """For one sensor, with the component's other sensors held at their thresholds. Plain JSON."""
    farm, bank, days = results.farm, results.bank, results.farm.span.days
    component = farm.signal(signal).component
    sensors = results.target_keys(component)
    others = [results.alarms(name) for name in sensors if name != signal]
    also = worst([pd.DataFrame(False, days, farm.turbine_names), *others])
    evaluated = worst(map(results.evaluated, sensors))[~bank.training.holds(days)]
    samples = results.samples(signal)
    weeks = mondays(shown.days).unique()

    def span(period: Period) -> list[int]:
        return [(day - farm.span.first).days for day in (period.first, period.last)]

    def about(turbine: str) -> dict[str, Any]:
        score = bank[signal].score[turbine]
        basis = score if samples is None else samples[turbine]
        left_out = results.model.left_out
        learned = basis[learnable(basis.index, bank.training, left_out, turbine, component)]
        return {
            "name": turbine,
            "score": _packed(score.to_numpy()),
            "threshold": _listed([results.threshold(signal)[turbine]])[0],
            "percentiles": _listed(learned.quantile(PERCENTILES / 100)),
            "held": _runs(results.held(signal)[turbine]),
            "others": _runs(also[turbine]),
            "excused": _runs(explained(farm, turbine, component, days)),
            "years": evaluated[turbine].sum() / 365,
            "weeks": None if samples is None else _weekly_quantiles(samples[turbine], weeks),
        }

    failures = [
        {
            "turbine": each.turbine,
            "day": (each.start.date() - farm.span.first).days,
            "window": span(window) if (window := warning_days(farm, each)) else None,
        }
        for each in farm.failures
        if each.component == component and outcome(results, each).counts
    ]
    return {
        "turbines": [about(name) for name in farm.turbine_names],
        "quantiles": len(WEEKLY_QUANTILES),
        "percentiles": PERCENTILES.tolist(),
        "rule": asdict(bank.rule),
        "training": span(bank.training),
        "shown": span(shown),
        "mondays": (weeks - days[0]).days.tolist(),
        "failures": failures,
        "cost": asdict(cost_of(component, read_costs(results.store))),
        "episode_gap": EPISODE_GAP.days,
        "longest_lead": LONGEST_LEAD,
    }


def _weekly_quantiles(samples: pd.Series, weeks: pd.DatetimeIndex) -> Packed:
    by_week = samples.groupby(mondays(samples.index)).quantile(WEEKLY_QUANTILES).unstack()
    return _packed(by_week.reindex(index=weeks, columns=WEEKLY_QUANTILES).to_numpy())


def _listed(values: Any) -> list[float | None]:
    return [None if np.isnan(each) else each for each in np.round(values, DECIMALS).tolist()]


def _packed(values: np.ndarray) -> Packed:
    """As 16-bit integers, which keeps a large farm's page small. Huge values cost decimals."""
    largest = np.abs(np.nan_to_num(values)).max(initial=1e-9)
    scale = 10.0 ** min(DECIMALS, np.floor(np.log10((-MISSING - 1) / largest)))
    steps = np.nan_to_num(np.round(values * scale), nan=MISSING).astype("<i2")
    return {
        "scale": scale,
        "base64": urlsafe_b64encode(steps.tobytes()).decode(),
    }  # JSON escapes "/"


def _runs(flags: Any) -> list[list[int]]:
    """The first and last day of each run of true values."""
    edges = np.flatnonzero(np.diff(np.r_[0, np.asarray(flags, int), 0])).reshape(-1, 2)
    return [[first, after - 1] for first, after in edges.tolist()]
