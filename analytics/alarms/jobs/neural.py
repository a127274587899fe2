"""What the neural detectors, the autoencoder and `ann-ocsvm`, make of one turbine's data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.alarms.jobs.results import Results
from analytics.detectors.ann_ocsvm.detector import WINDOW_COLUMNS
from analytics.detectors.ann_ocsvm.sampling import WEEK, last_failure, weekly_share
from analytics.detectors.autoencoder.attribution import ERROR, KEY, shares
from analytics.detectors.training import learnable
from analytics.errors import WindwatchError
from analytics.farm import Event, Role
from analytics.farm.units import standard_unit

WEEKS = 17  # the paper's four months

_ATTRIBUTION_COLUMNS = ["date", "turbine", "signal", "share", "deviation", "unit"]


@dataclass(frozen=True)
class NetworkResults:
    """What `ann-ocsvm` makes of one turbine's signal.

    Healthy is what the model may learn from: the training period, less the days left out.
    """

    healthy_week: pd.DataFrame  # `measured` and `expected` °C, and `power` in kW, at every step
    healthy: pd.DataFrame  # error features and `distance`, a row for each window
    faulty: pd.DataFrame  # the same for the other windows of the `WEEKS` before the end
    failure: Event | None  # the end; without one, it is the end of the data
    weekly_anomalies: pd.Series  # share of steps, by whole weeks before that
    weeks_reach_training: bool


def network_results(results: Results, turbine: str, signal: str) -> NetworkResults:
    farm, training, component = results.farm, results.fit.period, results.target(signal).component
    steps = results.residuals.read(turbine, [(signal, name) for name in WINDOW_COLUMNS])
    steps = steps[signal].dropna()
    healthy = learnable(
        farm.calendar, steps.index, training, results.model.left_out, turbine, component
    )
    failure = last_failure(farm, [turbine], component)
    end = failure.start if failure else farm.calendar.stop(farm.span)
    start = end - WEEKS * WEEK
    before_end = (steps.index >= start) & (steps.index < end)
    return NetworkResults(
        healthy_week=_fullest_week(results, turbine, signal, steps.index[healthy]),
        healthy=steps[healthy].drop_duplicates(),
        faulty=steps[before_end & ~healthy].drop_duplicates(),
        failure=failure,
        weekly_anomalies=weekly_share(steps["distance"][start:] > 0, end),
        weeks_reach_training=farm.calendar.stop(training) > start,
    )


def _fullest_week(
    results: Results, turbine: str, signal: str, times: pd.DatetimeIndex
) -> pd.DataFrame:
    """The week that holds most of `times`, whatever the error in it. Other steps are NaN."""
    if times.empty:
        return pd.DataFrame(columns=["measured", "expected", "power"], index=times, dtype=float)
    stops = times.searchsorted(times + WEEK)
    steps_in_week = stops - np.arange(len(times))
    first = steps_in_week.argmax()
    week = times[first : stops[first]]
    days, power = results.farm.calendar.period_of(week), results.farm.main(Role.POWER)
    table = results.detail(turbine, signal, days)
    table["power"] = results.farm.read(turbine, [power.name], days)[power.name] if power else None
    return table.loc[week].reindex(table[week[0] : week[-1]].index)


def attribution(results: Assessment, turbine: str) -> pd.DataFrame:
    """A row for each signal that has a share in an evaluated day in alarm; the largest first.

    A day's shares sum to 1. `deviation` is actual minus expected, in `unit`.
    """
    if KEY not in results.signals:
        raise WindwatchError("Only the autoencoder has an attribution. Leave out --model.")
    indicator, alarm = results.bank[KEY], results.alarms(KEY)[turbine]
    rows = []
    for name, daily_shares in shares(indicator).items():
        errors = indicator.details[ERROR + name][turbine]
        for day, share in daily_shares[turbine][alarm].dropna().items():
            unit = standard_unit(results.farm.signal(name).unit)
            rows.append((day, turbine, name, share, errors[day], unit))
    table = pd.DataFrame(rows, columns=_ATTRIBUTION_COLUMNS)
    table = table.astype({"date": alarm.index.dtype, "share": float, "deviation": float})
    return table.sort_values(["date", "share"], ascending=[True, False], ignore_index=True)
