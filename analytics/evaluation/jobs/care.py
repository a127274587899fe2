"""Any detector on the CARE to Compare benchmark. Nothing is stored."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.alarms.assessment import Assessment, worst
from analytics.detectors.contract import AnyDetector, Model
from analytics.detectors.registry import make_detector
from analytics.detectors.training import training_period
from analytics.errors import WindwatchError
from analytics.evaluation.care import CareScore, EventScore, care_score, score_event
from analytics.farm import Farm, Period
from analytics.importing.care import LabelledEvent, find_events, read_data_set
from analytics.importing.files.sources import File
from analytics.importing.notices import Notices
from analytics.operation.survey import Survey, survey_turbine
from analytics.progress import Progress, silent, stage

_READING = 0.4  # of a data set's time


@dataclass(frozen=True)
class CareReport:
    score: CareScore
    events: pd.DataFrame  # a row for each
    notices: list[str]


def run_care(
    folder: File,
    model: str = "autoencoder",
    settings: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> CareReport:
    """Fit a detector on each data set's training rows, and score its alarms on the rest.

    Args:
        folder: The download of CARE to Compare (Gück et al. 2024), its zip file, or one farm of it.
        model: A detector's name.
        settings: By name, as `windwatch detectors` lists them.
        progress: Called with the share done, 0 to 1, and a message.

    Returns:
        The CARE score and its four parts, each from 0 to 1, and those of each event.
    """
    detector, notices = make_detector(model, settings), Notices()
    events = find_events(folder, notices)
    scores, rows = [], []
    for done, event in enumerate(events):
        title = f"{event.farm}, event {event.id} ({done + 1} of {len(events)})"
        part = stage(progress, done / len(events), (done + 1) / len(events))
        score, problem = _scored(detector, event, notices, _titled(part, title))
        scores.append(score)
        rows.append(
            {
                "farm": event.farm,
                "event_id": event.id,
                "label": "anomaly" if event.is_anomaly else "normal",
                "detected": int(score.detected),
                **asdict(score),
                "description": event.description,
                "problem": problem,
            }
        )
        if problem:
            what = f"{model} could not learn these, which count as without alarm (see `problem`)"
            notices.name(what, event.file.name)
    if all(row["problem"] for row in rows):
        raise WindwatchError(f"{model} could learn none of the data sets. {rows[0]['problem']}")
    table = pd.DataFrame(rows).drop(columns="is_anomaly")
    return CareReport(care_score(scores), table, notices.sentences)


def assess(detector: AnyDetector, model: Model, farm: Farm) -> Assessment:
    """A model's alarms at its default thresholds, worked out in memory."""
    names, rated = farm.turbine_names, model.rated_kw
    survey = Survey({name: survey_turbine(farm, name, farm.span, rated[name]) for name in names})
    return Assessment(farm, detector.detect(model, farm), survey)


def days_in_alarm(detector: AnyDetector, farm: Farm, training: Period) -> pd.DataFrame:
    """Days by turbines: whether any target is in alarm."""
    with threadpool_limits(1, "blas"):
        assessment = assess(detector, detector.fit(farm, training), farm)
    return worst(map(assessment.alarms, assessment.signals))


def _scored(
    detector: AnyDetector, event: LabelledEvent, notices: Notices, progress: Progress
) -> tuple[EventScore, str]:
    """Read, fit and score one data set. Also gives the reason if the detector could not learn."""
    progress(0, "")
    data = read_data_set(event, notices, stage(progress, 0, _READING))
    rows, problem = data.prediction, ""
    try:
        training = training_period(data.farm, data.training.first, data.training.last)
        days = days_in_alarm(detector, data.farm, training).iloc[:, 0]
        alarm = days[data.farm.calendar.labels(rows["time"])].to_numpy(bool)
    except WindwatchError as error:
        alarm, problem = np.zeros(len(rows), bool), str(error)
    normal, during = (rows[name].to_numpy() for name in ("normal", "during"))
    return score_event(alarm, normal, during, event.is_anomaly), problem


def _titled(progress: Progress, title: str) -> Progress:
    return lambda share, _: progress(share, title)
