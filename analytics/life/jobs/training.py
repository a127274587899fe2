"""Training a network of remaining life on a farm, and reading its results."""

import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import partial
from typing import NamedTuple

import pandas as pd

from analytics.alarms.jobs.results import Results, active_fit, load_results
from analytics.base import Executor
from analytics.classifier.records import read_classifiers
from analytics.detectors.jobs.keys import meaning, sources
from analytics.errors import NotFoundError, WindwatchError
from analytics.farm import DAY, USUAL_DAY_HOURS, Farm, Period
from analytics.fitting.jobs.analysis import analyze
from analytics.learning.schedule import Epoch
from analytics.life import folds
from analytics.life.baselines import BASELINES
from analytics.life.records import FoldFiles, read_records, study_lock, write_record
from analytics.life.runs import Ending, cut_runs
from analytics.life.settings import DEFAULT_NETWORK, LifeSettings
from analytics.life.study import LifeStudy, Record, forecast_now, in_use
from analytics.life.windows import (
    NoWindowsError,
    Rows,
    cut_windows,
    input_signals,
    measured,
    steadied,
)
from analytics.progress import Progress, silent, stage
from analytics.store import FarmStore, Workspace
from analytics.store.derived import derived
from analytics.store.farms import LOCAL, Edit
from analytics.store.files import digest
from analytics.store.measurements.segments import read_calendar
from analytics.store.records.description import load_farm

EDITION = 2  # raise it when results change, so that stored folds are not reused
RECENT = 7 * DAY  # today's forecast needs a window no older


@dataclass(frozen=True)
class Inputs:
    signals: list[str]
    read: Rows
    results: Results | None = None  # if they are its residuals

    @property
    def key(self) -> object:
        return self.results and (self.results.fit.inputs_key, self.results.detector.edition)


class _Stored(NamedTuple):
    study: LifeStudy
    weights: bytes  # of its final network


def train_life(
    workspace: Workspace,
    farm: str,
    model: str | None = None,
    *,
    as_published: bool = False,
    settings: Mapping[str, object] | None = None,
    force: bool = False,
    run: Executor = map,
    edit: Edit = LOCAL,
    progress: Progress = silent,
) -> LifeStudy:
    """Hold out each failure in turn, then forecast today. Folds that are stored are not redone.

    A study with other settings is kept beside this one. `load_outlook` uses the one whose error is
    furthest below its baseline's.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        model: A network's name. By default "forenet-2d".
        as_published: Use the paper's protocol, which is optimistic.
        settings: By name: the fields of `LifeSettings`.
        force: Train the stored folds again too.
        run: Where the heavy steps run; see `executor`.
        edit: Who makes the change, and the version that they last read.
        progress: Called with the share done, 0 to 1, and a message.

    Returns:
        The folds and their forecasts of remaining life. The table `rul` has the errors in days.
    """
    store = workspace.farm(farm)
    described = load_farm(store)
    chosen = plan_study(described, model, as_published, settings)
    detector = None
    if chosen.inputs == "residuals":
        detector = analysed(workspace, farm, edit, stage(progress, 0, 0.03), run).fit.model
    inputs = _inputs(workspace, described, chosen.signals, detector, as_published)
    runs = cut_runs(described, chosen)
    reading = stage(progress, 0.03, 0.05)
    windows = cut_windows(described, runs, inputs.signals, inputs.read, chosen, reading)
    folds.require_failures(described.name, windows.runs)
    splits = folds.plan_splits(windows, chosen)
    fit = inputs.results.fit if inputs.results else None
    key = digest(EDITION, chosen, sources(described), meaning(described), runs, inputs.key)
    files = FoldFiles(store, chosen.name, key)

    with study_lock(store, chosen.name):
        due = [number for number in range(len(splits)) if force or files.read(number) is None]
        clock = _Clock(
            stage(progress, 0.05, 0.99), chosen.epochs, len(splits), len(splits) - len(due)
        )
        # Only in this process can a fold report its epochs.
        work = partial(
            folds.run_fold, windows, chosen, on_epoch=clock.epoch if run is map else None
        )
        for number, fold in zip(due, run(work, [splits[number] for number in due]), strict=True):
            files.write(number, fold)
            clock.fold()
        failures = {number: each for number, each in enumerate(windows.runs) if each.failed}
        record = Record(
            settings=chosen,
            key=key,
            failures=tuple(failures.values()),
            numbers=tuple(failures),
            signals=windows.signals,
            detector=detector,
            detector_until=fit.period.last if fit else None,
            selection_until=_selection_until(store, chosen.signals),
            folds=len(splits),
            time=datetime.now(UTC),
            current={},
            trial=_trial_number(store, chosen, detector),
        )
        study = _forecast(store, described, record, inputs, edit)
    leader = in_use(load_studies(store))
    if leader and leader.record.current_until != described.span.last:
        with suppress(WindwatchError):  # the page says that it is behind, and updating says why
            _update(workspace, described, leader.record, Edit(edit.actor))
    return study


def _selection_until(store: FarmStore, signals: Sequence[str]) -> date | None:
    """If a saved classifier selected just these signals, the last day that it learned from."""
    days = [
        read_calendar(store).day(max(classifier.test_from.values()))
        for classifier, _ in read_classifiers(store).values()
        if signals and any(set(each.kept) == set(signals) for each in classifier.outcomes.values())
    ]
    return max(days, default=None)


def _trial_number(store: FarmStore, chosen: LifeSettings, detector: str | None) -> int:
    """The trial number of the study that this one repeats, or else the next free one."""
    alike = [record for record in read_records(store) if record.settings.name == chosen.name]
    for record in alike:
        if (record.settings, record.detector) == (chosen, detector):
            return record.trial
    return 1 + max((record.trial for record in alike), default=0)


def plan_study(
    farm: Farm, model: str | None, as_published: bool, settings: Mapping[str, object] | None
) -> LifeSettings:
    """Check a request and settle its defaults. Nothing is read or computed."""
    asked = dict(settings or {})
    if not farm.monitored:  # only temperatures have residuals
        asked.setdefault("inputs", "signals")
    if isinstance(names := asked.get("signals"), str):
        asked["signals"] = tuple(farm.names_in(names))
    chosen = LifeSettings.of(
        asked | {"network": model or DEFAULT_NETWORK, "as_published": as_published}
    )
    input_signals(farm, chosen.signals, as_published)
    folds.require_failures(farm.name, cut_runs(farm, chosen))
    return chosen


def analysed(
    workspace: Workspace,
    farm: str,
    edit: Edit = LOCAL,
    progress: Progress = silent,
    run: Executor = map,
) -> Results:
    """The active detector's results; on a farm that has none yet, the default one is fitted."""
    if active_fit(workspace.farm(farm)) is None:
        return analyze(workspace, farm, run=run, edit=edit, progress=progress)
    return load_results(workspace, farm, progress=progress, run=run)


def update_forecasts(workspace: Workspace, farm: str, edit: Edit = LOCAL) -> int:
    """Forecast the latest data with the saved networks. Nothing is trained.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        edit: Who makes the change, and the version that they last read.

    Returns:
        How many networks made a forecast.
    """
    store = workspace.farm(farm)
    described = load_farm(store)
    records = [s.record for s in load_studies(store) if not s.settings.as_published]
    for record in records:
        _update(workspace, described, record, edit)
    return len(records)


def _update(workspace: Workspace, farm: Farm, study: Record, edit: Edit) -> None:
    store = workspace.farm(farm.name)
    with study_lock(store, study.settings.name):  # it may have been trained again meanwhile
        record = next(each for each in read_records(store) if each.name == study.name)
        inputs = _inputs(workspace, farm, record.signals, record.detector)
        _forecast(store, farm, record, inputs, edit)


@derived(keep=4)
def load_studies(store: FarmStore) -> list[LifeStudy]:
    """Read the studies whose files are whole, the most recently trained last."""
    stored = (_read(store, record) for record in read_records(store))
    return [each.study for each in stored if each]


def whole_record(store: FarmStore, settings: LifeSettings) -> Record | None:
    """The record of the latest study with these settings whose files are all there and whole."""
    same = (record for record in reversed(read_records(store)) if record.settings == settings)
    return next((record for record in same if _read(store, record)), None)


def find_study(workspace: Workspace, farm: str, model: str | None = None) -> LifeStudy:
    """Find the study that was trained last, and train it again if its files are damaged.

    A network's name means any variant of it.
    """
    store = workspace.farm(farm)
    for record in reversed(read_records(store)):
        chosen = record.settings
        if model in (None, chosen.name, chosen.network, record.full_name):
            if whole := _read(store, record):
                return whole.study
            return train_life(
                workspace,
                farm,
                chosen.network,
                as_published=chosen.as_published,
                settings=chosen.model_dump(),
            )
    if model == "trend":
        raise NotFoundError(
            f"The trend forecast holds no failure out. `windwatch rul {farm} --model trend` "
            "prints it."
        )
    plan_study(load_farm(store), model, False, None)  # says so if it cannot be trained at all
    option = f" --model {model}" if model else ""
    raise NotFoundError(
        f"{store.name} has no trained {model or 'life model'} yet. "
        f"Run `windwatch rul {store.name}{option}`."
    )


def rul_table(workspace: Workspace, farm: str, model: str | None = None) -> pd.DataFrame:
    """A row for each held-out failure."""
    study = find_study(workspace, farm, model)
    runs, own = study.held_out.values(), study.score.failures.loc[list(study.held_out)]
    _, baseline_errors = study.errors()
    table = {
        "turbine": [run.turbine for run in runs],
        "failure_time": [run.end.isoformat() for run in runs],
        "model": study.settings.network,
        "mae_days": own["mae"],
        "baseline_mae_days": baseline_errors.loc[own.index],
        "dk_days": own["dk"],
        "component": [run.component for run in runs],
        "run_days": [run.days for run in runs],
        "coverage": own["coverage"],
        "baseline": BASELINES[study.baseline],
        "variant": study.record.name,
        "verdict": study.verdict.value,
    }
    return pd.DataFrame(table).round(3).reset_index(drop=True)


def _inputs(
    workspace: Workspace,
    farm: Farm,
    signals: Sequence[str],
    detector: str | None,
    as_published: bool = False,
) -> Inputs:
    if detector is None:
        names = input_signals(farm, signals, as_published)
        return Inputs(names, measured(farm, names))
    results = load_results(workspace, farm.name, detector)
    if unwatched := [name for name in signals if name not in results.signals]:
        raise WindwatchError(
            f"{detector} has no residual of {unwatched[0]!r}. Train on the signals as measured "
            f"(--inputs signals), or on some of: {', '.join(results.signals)}."
        )
    names = list(signals) or results.signals

    def read(turbine: str, period: Period) -> pd.DataFrame:
        residuals = results.residuals.read(turbine, [(name, results.bank.main) for name in names])
        return steadied(farm, turbine, residuals.set_axis(names, axis=1), period)

    return Inputs(names, read, results)


def _read(store: FarmStore, record: Record) -> _Stored | None:
    """Read a study from its folds. None if any is missing or damaged."""
    files = FoldFiles(store, record.settings.name, record.key)
    whole = [fold for number in range(record.folds) if (fold := files.read(number))]
    if len(whole) < record.folds:
        return None
    forecasts = pd.concat([f.forecasts for f in whole if len(f.forecasts)], ignore_index=True)
    fitted = tuple(fold.fitted for fold in whole)
    return _Stored(LifeStudy(record, fitted, forecasts, read_calendar(store)), whole[-1].weights)


def _forecast(
    store: FarmStore, farm: Farm, record: Record, inputs: Inputs, edit: Edit
) -> LifeStudy:
    """Store the record with each turbine's forecast as of the farm's last day."""
    if not (whole := _read(store, record)):
        raise WindwatchError(f"The files of {record.title} are damaged. Train it again.")
    (study, weights), settings = whole, record.settings
    if not settings.as_published:
        runs = cut_runs(farm, settings)
        running = [run for run in runs if run.ending is Ending.RUNNING]
        days = math.ceil(RECENT / DAY + settings.smoothing_hours / USUAL_DAY_HOURS)
        lately = replace(farm, span=Period.ending(farm.span.last, days))
        try:
            recent = cut_windows(lately, running, inputs.signals, inputs.read, settings)
            current = forecast_now(study, weights, recent, runs)
        except NoWindowsError:
            current = {}
        record = record.model_copy(update={"current": current, "current_until": farm.span.last})
    write_record(store, record, edit)
    return replace(study, record=record)


@dataclass
class _Clock:
    """Reports each epoch's loss, and an estimate of the time left."""

    progress: Progress
    epochs: int
    folds: int
    finished: int
    _first: tuple[float, float] | None = field(default=None, init=False)  # time, folds done

    def epoch(self, epoch: Epoch) -> None:
        doing = f"Fold {self.finished + 1} of {self.folds}, {epoch} days"
        self._tell(self.finished + epoch.number / (self.epochs + 1), doing)

    def fold(self) -> None:
        self.finished += 1
        self._tell(self.finished, f"{self.finished} of {self.folds} folds are kept")

    def _tell(self, done: float, doing: str) -> None:
        self._first = self._first or (time.monotonic(), done)
        started, done_then = self._first
        if done_then < done < self.folds:
            seconds = (time.monotonic() - started) * (self.folds - done) / (done - done_then)
            left = f"{seconds / 60:.0f} min" if seconds > 90 else f"{seconds:.0f} s"
            doing += f". About {left} left"
        self.progress(done / self.folds, doing)
