"""What `ann-ocsvm` makes of one turbine's data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.detectors.ann_ocsvm.detector import WINDOW_COLUMNS
from analytics.evaluation.sampling import WEEK, last_failure, weekly_share
from analytics.farm import Event
from analytics.workflows.detection.results import Results

WEEKS = 17  # the paper's four months


@dataclass(frozen=True)
class NetworkResults:
    temperatures: pd.DataFrame  # `measured` and `expected` °C at each evaluated step
    in_training: np.ndarray  # for each of those rows
    windows: pd.DataFrame  # error features and `distance`, a row for each window
    failure: Event | None  # what weeks are counted to; without one, the end of the data
    weekly_anomalies: pd.Series  # share of steps, by whole weeks before that
    weeks_reach_training: bool


def network_results(results: Results, turbine: str, signal: str) -> NetworkResults:
    farm, training = results.farm, results.fit.period
    temperatures = results.detail(turbine, signal, farm.span).dropna()
    steps = results.residuals.read(turbine, [(signal, name) for name in WINDOW_COLUMNS])
    steps = steps[signal].dropna()
    failure = last_failure(farm, [turbine], results.target(signal).component)
    end = failure.start if failure else farm.span.stop
    start = end - WEEKS * WEEK
    return NetworkResults(
        temperatures=temperatures,
        in_training=training.holds(temperatures.index),
        windows=steps.drop_duplicates(),
        failure=failure,
        weekly_anomalies=weekly_share(steps["distance"][start:] > 0, end),
        weeks_reach_training=training.stop > start,
    )
