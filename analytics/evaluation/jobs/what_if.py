"""All that is needed to work out, with no refit, what another threshold would have done.

The browser does the working out as the user drags. Days are numbered from the farm's first.
"""

import math
from base64 import urlsafe_b64encode
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Place, worst
from analytics.alarms.jobs.results import Results, active_fits
from analytics.alarms.periods import CLEAR_DAYS, alarm_histories, daily_flags
from analytics.alarms.sizes import size_per_score
from analytics.alarms.windows import LONGEST_LEAD, explained, warning_days
from analytics.alerts.false_alerts import count_alerts
from analytics.alerts.records import read_verdicts
from analytics.detectors.training import learnable
from analytics.evaluation.roc import Roc
from analytics.evaluation.scorecard import failures_of, outcome
from analytics.farm import Calendar, Event, Period, day_label
from analytics.farm.calendar import mondays
from analytics.planning.costs import cost_of
from analytics.planning.records import read_costs
from analytics.production.records import read_price

PERCENTILES = np.r_[np.arange(500, 900, 10), np.arange(900, 1001)] / 10
WEEKLY_QUANTILES = np.linspace(0, 1, 21)
DECIMALS = 3
ROC_POINTS = 200
MISSING = -(2**15)

Packed = dict[str, object]


def what_if(results: Results, signal: str, shown: Period) -> dict[str, Any]:
    """For one target, with the component's other targets held at their thresholds. Plain JSON."""
    farm, bank, days = results.farm, results.bank, results.farm.span.days
    component, problem = results.target(signal).component, results.target(signal).problem
    keys, same_problem = results.target_keys(component), results.target_keys(component, problem)
    others = [results.alarms(key) for key in keys if key != signal]
    also = worst([pd.DataFrame(False, days, farm.turbine_names), *others])
    evaluated = worst(map(results.evaluated, keys)).loc[day_label(bank.training.day_after) :]
    # Targets of one problem share their alerts. Those of another problem do not change.
    own = alarm_histories(results.only([signal]))
    siblings = [daily_flags(results, key) for key in same_problem if key != signal]
    verdicts = read_verdicts(results.store)
    unchanged = count_alerts(results.only(set(keys) - set(same_problem)), verdicts)
    excess, settings = results.excess(signal), results.settings(signal)
    is_size, scale = excess.equals(bank[signal].score), size_per_score(results, signal)
    samples = results.samples(signal)
    weeks = mondays(shown.days).unique()
    scores, excesses, held, in_alarm = (
        each.to_numpy().T for each in (bank[signal].score, excess, results.held(signal), also)
    )
    thresholds, scales = _listed(results.threshold(signal)), _listed(scale)
    years = evaluated.sum() / 365

    def span(period: Period) -> list[int]:
        return [(day - farm.span.first).days for day in (period.first, period.last)]

    def spans(periods: Iterable[Period]) -> list[list[int]]:
        return [span(each) for each in periods]

    def percentiles(column: int, turbine: str) -> np.ndarray:
        basis, left_out = bank[signal].score if samples is None else samples, results.model.left_out
        times = farm.calendar.midnights(basis.index) if samples is None else basis.index
        learned = learnable(farm.calendar, times, bank.training, left_out, turbine, component)
        values = basis.to_numpy()[learned, column]
        known = values[~np.isnan(values)]
        return np.quantile(known if len(known) else [np.nan], PERCENTILES / 100)

    def about(column: int, turbine: str) -> dict[str, Any]:
        place = Place(problem, turbine, component)
        return {
            "name": turbine,
            "score": _packed(scores[column]),
            "threshold": thresholds[column],
            "saved": settings[turbine].value,
            "least_size": settings[turbine].least_size,
            "least_days": settings[turbine].least_days,
            "excess": None if is_size else _packed(excesses[column]),
            "scale": scales[column],
            "percentiles": _listed(percentiles(column, turbine)),
            "held": _runs(held[column]),
            "others": _runs(in_alarm[column]),
            "siblings": [[_runs(flag[:, column]) for flag in each] for each in siblings],
            "accepted": [
                (farm.calendar.day(e.start) - farm.span.first).days for e in own[place].acceptances
            ],
            "other_alerts": sum(n.false for at, n in unchanged.items() if at.turbine == turbine),
            "confirmed": spans(verdicts.confirmed.get(place, ())),
            "dismissed": spans(verdicts.dismissed.get(place, ())),
            "excused": _runs(explained(farm, turbine, component, days)),
            "years": years[turbine],
            "weeks": None
            if samples is None
            else _weekly_quantiles(farm.calendar, samples[turbine], weeks),
        }

    rest, costs = results.only(set(results.signals) - {signal}), read_costs(results.store)
    failures = [
        {
            "turbine": each.turbine,
            "day": (farm.day_of(each) - farm.span.first).days,
            "window": span(window) if (window := warning_days(farm, each)) else None,
            "other_lead": seen.lead_days,
            "cost": asdict(cost_of(each.component, costs)),
        }
        for each in failures_of(results, component)
        if (seen := outcome(rest, each)).counts
    ]
    return {
        "turbines": [about(*each) for each in enumerate(farm.turbine_names)],
        "quantiles": len(WEEKLY_QUANTILES),
        "percentiles": PERCENTILES.tolist(),
        "rule": asdict(bank.rule),
        "training": span(bank.training),
        "shown": span(shown),
        "mondays": (weeks - days[0]).days.tolist(),
        "failures": failures,
        "inspection": cost_of(component, costs).inspection,
        "currency": read_price(results.store).prefix,
        "has_alerts": results.fit in active_fits(results.store).values(),
        "clear_days": CLEAR_DAYS,
        "longest_lead": LONGEST_LEAD,
    }


def slider_range(results: Results, turbine: str, signal: str) -> tuple[float, float]:
    """From the usual score to past nearly every day and every threshold."""
    scores, thresholds = results.bank[signal].score, results.threshold(signal)
    low = float(np.nan_to_num(np.fmin(scores.median().min(), thresholds.min())))
    tops = (scores.quantile(0.99).max(), scores[turbine].max(), 1.5 * thresholds.max(), low + 1)
    return float(np.floor(low * 10) / 10), float(np.ceil(1.05 * np.nanmax(tops) * 10) / 10)


def roc_preview(event: Event, roc: Roc) -> dict[str, Any]:
    """Points along a case's curve, by rising threshold."""
    kept = np.linspace(1, len(roc.fpr) - 2, ROC_POINTS).astype(int)[::-1]
    along = {key: getattr(roc, key)[kept].round(4).tolist() for key in ("threshold", "fpr", "tpr")}
    return {"turbine": event.turbine, **along}


def _weekly_quantiles(calendar: Calendar, samples: pd.Series, weeks: pd.DatetimeIndex) -> Packed:
    by_week = (
        samples.groupby(mondays(calendar.labels(samples.index)))
        .quantile(WEEKLY_QUANTILES)
        .unstack()
    )
    return _packed(by_week.reindex(index=weeks, columns=WEEKLY_QUANTILES).to_numpy())


def _listed(values: Any) -> list[float | None]:
    return [None if math.isnan(each) else each for each in np.round(values, DECIMALS).tolist()]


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
    edges = np.flatnonzero(np.diff(np.concatenate([[False], flags, [False]]))).reshape(-1, 2)
    return [[first, after - 1] for first, after in edges.tolist()]
