"""What a farm's report for a week or a month holds."""

from dataclasses import dataclass

import pandas as pd

from analytics.alarms.assessment import Assessment, worst
from analytics.errors import WindwatchError
from analytics.farm import DAY, HOUR, Event, Period
from analytics.workflows.dates import Day, as_date
from analytics.workflows.detection.results import (
    NotAnalysedError,
    Results,
    active_fit,
    load_results,
)
from analytics.workflows.queries.account import Account, farm_account
from analytics.workflows.queries.fleet import notices
from analytics.workspace import Workspace

SPANS = {"week": pd.DateOffset(weeks=1), "month": pd.DateOffset(months=1)}


@dataclass(frozen=True)
class Review:
    results: Results
    span: str
    period: Period
    account: Account  # on the last day, with the alerts that ended in the period
    gaps: pd.DataFrame
    events: list[Event]
    notices: tuple[str, ...]


def review(
    workspace: Workspace,
    farm: str,
    span: str = "week",
    ending: Day | None = None,
    model: str | None = None,
) -> Review:
    """The week or month up to `ending`, by default the last day of data."""
    if span not in SPANS:
        raise WindwatchError(f"A report cannot span {span!r}. Choose week or month.")
    if active_fit(store := workspace.farm(farm)) is None:
        raise NotAnalysedError(
            f"{store.name} has not been analysed yet. Run `windwatch analyze {store.name}`."
        )
    results = load_results(workspace, farm, model)
    known = results.farm.span
    last = as_date(ending) if ending else known.last
    if not known.first <= last <= known.last:
        raise WindwatchError(f"{store.name} has no data on {last}. Choose a day within {known}.")
    period = Period(max(known.first, (pd.Timestamp(last) + DAY - SPANS[span]).date()), last)
    return Review(
        results,
        span,
        period,
        farm_account(workspace, farm, last, model, period.first),
        data_gaps(results, period),
        [event for event in results.farm.events if period.holds(event.start)],
        notices(results, last),
    )


def data_gaps(results: Assessment, period: Period) -> pd.DataFrame:
    """For each turbine, the time in which it could not be watched."""
    survey, days = results.survey, period.days
    recorded, stopped, derated = (
        survey.count(mask).loc[days] * (results.farm.step / HOUR)
        for mask in ("recorded", "standstill", "derated")
    )
    evaluated = worst(results.evaluated(signal).loc[days] for signal in results.signals)
    table = {
        "hours_missing": (DAY / HOUR - recorded).sum().round(1),
        "hours_stopped": stopped.sum().round(1),
        "hours_derated": derated.sum().round(1),
        "days_not_judged": (~evaluated).sum(),
        "days_without_data": {name: _runs(days[hours == 0]) for name, hours in recorded.items()},
    }
    return pd.DataFrame(table).rename_axis("turbine").reset_index()


def _runs(days: pd.DatetimeIndex) -> str:
    series = days.to_series()
    runs = (run.dt.date for _, run in series.groupby((series.diff() > DAY).cumsum()))
    return ", ".join(" to ".join(dict.fromkeys(map(str, run.iloc[[0, -1]]))) for run in runs)
