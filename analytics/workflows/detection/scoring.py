"""Bringing a fit's stored model, residuals and indicators up to date with the farm's data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import pandas as pd
from filelock import BaseFileLock
from threadpoolctl import threadpool_limits

from analytics.base import Executor
from analytics.detectors import make_detector
from analytics.detectors.bank import IndicatorBank
from analytics.detectors.contract import AnyDetector, Model, Residuals
from analytics.evaluation.equal_load import loaded_days
from analytics.farm import DAY, Farm, Period
from analytics.progress import Progress, silent, stage
from analytics.quality.screening import screen
from analytics.quality.survey import Survey, count_masks
from analytics.workflows.detection.keys import events_key, meaning, sources, turbines_key
from analytics.workspace import FarmStore
from analytics.workspace.files import digest
from analytics.workspace.results.fits import Fit, FitFiles
from analytics.workspace.results.tables import Sources, TurbineTables

MASKS_EDITION = 2  # raise it when the masks change, so that stored results are rebuilt
FEW_VALUES = 20_000_000


class Tables(NamedTuple):
    residuals: TurbineTables
    days: TurbineTables
    survey: TurbineTables
    loads: TurbineTables


@dataclass(frozen=True)
class Scored:
    model: Model
    bank: IndicatorBank
    survey: Survey


@dataclass(frozen=True)
class Scoring:
    """Whatever is stored and still right is reused; whatever is missing or damaged is rebuilt."""

    store: FarmStore
    farm: Farm
    fit: Fit
    run: Executor = map

    @cached_property
    def detector(self) -> AnyDetector:
        return make_detector(self.fit.detector, self.fit.settings)

    @cached_property
    def files(self) -> FitFiles:
        return FitFiles(self.store, self.fit.inputs_key)

    @cached_property
    def sources(self) -> Mapping[str, Sources]:
        return sources(self.farm)

    @cached_property
    def key(self) -> str:
        """Changes whenever the indicators could."""
        farm = self.farm
        known = str(farm.span), turbines_key(farm), events_key(farm)
        return digest(self.sources, self.tables.days.key, *known)

    @cached_property
    def tables(self) -> Tables:
        key = digest(meaning(self.farm), MASKS_EDITION)
        return Tables(*(self.files.tables(name, key, self._rebuild) for name in Tables._fields))

    @cached_property
    def residuals(self) -> Residuals:
        grid = self.farm.span.grid(self.farm.step)
        samples = self.tables.residuals.side_by_side(self.farm.turbine_names, grid)
        return Residuals(samples, self.tables.days.read)

    def score(self, progress: Progress = silent) -> Scored:
        # These matrices are small: BLAS threads gain nothing, and on a busy machine cost tenfold.
        with self._lock, threadpool_limits(1, "blas"):
            return self._score(self._model(stage(progress, 0, 0.4)), stage(progress, 0.4, 1))

    @cached_property
    def _lock(self) -> BaseFileLock:
        return self.files.lock()

    def _rebuild(self) -> None:
        """Called by a table that finds itself damaged. The executor may have been closed since."""
        with self._lock:
            self._update(self._model(silent), silent, map)

    def _model(self, progress: Progress) -> Model:
        detector = self.detector
        model: Model | None = self.files.read_model(detector.model_type, detector.edition)
        if model is None:
            model = detector.fit(self.farm, self.fit.period, self.run, progress)
            self.files.write_model(model, detector.edition)
        covering: Model = detector.covering(model, self.farm)
        return covering

    def _score(self, model: Model, progress: Progress) -> Scored:
        farm = self.farm
        self._update(model, stage(progress, 0, 0.6), self.run)
        targets = self.detector.targets(model, farm)
        bank = self.files.read_bank(self.key, farm, targets)
        if bank is None:
            fresh = self.detector.indicators(model, farm, self.residuals, stage(progress, 0.6, 1))
            self.files.write_bank(self.key, fresh, farm)
            # Rounded as every later read is.
            bank = self.files.read_bank(self.key, farm, targets) or fresh
        days, counts = farm.span.days, self.tables.survey
        survey = {name: counts.read(name).reindex(days, fill_value=0) for name in self.sources}
        return Scored(model, bank, Survey(survey))

    def _update(self, model: Model, progress: Progress, run: Executor) -> None:
        span, due = self.farm.span, []
        for turbine, found in self.sources.items():
            lacking = (each.outdated(turbine, found, span) for each in self.tables)
            if period := max(filter(None, lacking), key=lambda each: each.length, default=None):
                due.append((turbine, period))
        computed = run(partial(_compute, self.detector, model, self.farm), due)
        for done, ((turbine, period), frames) in enumerate(zip(due, computed, strict=True), 1):
            for each, frame in zip(self.tables, frames, strict=True):
                each.update(turbine, self.sources[turbine], span, period, frame)
            progress(done / len(due), f"Scoring {turbine}")


def score_together(
    store: FarmStore, farm: Farm, fits: Sequence[Fit], run: Executor, progress: Progress
) -> None:
    """Bring several fits up to date."""
    for done, fit in enumerate(fits):
        part = stage(progress, done / len(fits), (done + 1) / len(fits))
        Scoring(store, farm, fit, run).score(part)


def _compute(
    detector: AnyDetector, model: Model, farm: Farm, task: tuple[str, Period]
) -> tuple[pd.DataFrame, ...]:
    """One turbine's `Tables`, for the days that it lacks."""
    turbine, period = task
    farm = replace(farm, reader=_ReadOnce(farm))
    residuals = detector.residuals(model, farm, turbine, period)
    days = detector.by_day(model, farm, turbine, residuals)
    data = screen(farm, turbine, farm.inputs, period, model.rated_kw.get(turbine))
    return residuals, days, count_masks(data, period), loaded_days(farm, data)


class _ReadOnce:
    """Residuals and survey each read the same days. These are kept, unless they are too many."""

    def __init__(self, farm: Farm) -> None:
        self._farm = farm
        self._inputs = farm.inputs
        self._kept: tuple[str, Period, pd.DataFrame] | None = None

    def __call__(self, turbine: str, columns: Sequence[str], period: Period) -> pd.DataFrame:
        values = period.length * (DAY / self._farm.sampling) * len(self._inputs)
        if values > FEW_VALUES or {*columns} - {*self._inputs}:
            return self._farm.reader(turbine, columns, period)
        if not self._kept or (turbine, period) != (self._kept[0], period.overlap(self._kept[1])):
            self._kept = turbine, period, self._farm.reader(turbine, self._inputs, period)
        rows = self._kept[2]
        first, after = rows.index.searchsorted([period.start, period.stop])
        return rows.iloc[first:after][list(columns)]
