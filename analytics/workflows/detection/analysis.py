"""Fitting a detector on a farm, and choosing what it may learn from."""

from collections.abc import Mapping

import pandas as pd

from analytics.detectors import DEFAULT, make_detector
from analytics.detectors.contract import Executor
from analytics.detectors.training import training_period
from analytics.errors import NotFoundError, WindwatchError
from analytics.farm import Exclusion, Farm
from analytics.progress import Progress, silent
from analytics.workflows.dates import Day, as_date, as_period
from analytics.workflows.detection.results import Results, current_fits, find_fit, load_results
from analytics.workflows.detection.scoring import Scoring, inputs_key
from analytics.workspace import FarmStore, Workspace
from analytics.workspace.farms import LOCAL, Edit
from analytics.workspace.records import events
from analytics.workspace.records.description import load_farm
from analytics.workspace.results import fits


def analyze(
    workspace: Workspace,
    farm: str,
    model: str | None = None,
    *,
    train_start: Day | None = None,
    train_end: Day | None = None,
    as_published: bool = False,
    settings: Mapping[str, object] | None = None,
    run: Executor = map,
    edit: Edit = LOCAL,
    progress: Progress = silent,
) -> Results:
    """Fit a detector and score every day. The same request on the same data fits nothing anew."""
    store = workspace.farm(farm)
    described = load_farm(store)
    fit = plan_fit(described, model, train_start, train_end, as_published, settings)
    # Recorded only when all is computed, so a run that is killed leaves the last model in place.
    Scoring(store, described, fit, run).score(progress)
    if is_stored(store, fit):
        fits.touch_fit(store, current_fits(store)[fit.model])
    else:
        fits.add_fit(store, fit, edit)
    return load_results(workspace, farm, fit.model)


def plan_fit(
    farm: Farm,
    model: str | None,
    train_start: Day | None,
    train_end: Day | None,
    as_published: bool,
    settings: Mapping[str, object] | None,
) -> fits.Fit:
    """Check a request and settle its defaults. Nothing is computed."""
    detector = make_detector(model or DEFAULT, settings)
    if as_published:
        if not detector.settings.published:
            raise WindwatchError(
                f"{detector.name} is Windwatch's own method and has no published form. "
                "Leave out --as-published, or add --model tsi or --model ensemble."
            )
        detector = make_detector(detector.name, {**detector.settings.published, **(settings or {})})
    first, last = (as_date(day) if day else None for day in (train_start, train_end))
    period = training_period(farm, first, last)
    return fits.Fit(
        model=detector.name + fits.AS_PUBLISHED * as_published,
        version=0,
        detector=detector.name,
        settings=detector.settings.model_dump(mode="json"),
        period=period,
        inputs_key=inputs_key(farm, detector, period),
        actor="",
        time=pd.Timestamp.now("UTC"),
    )


def is_stored(store: FarmStore, fit: fits.Fit) -> bool:
    """Whether the model's current version was fitted from exactly this."""
    current = current_fits(store).get(fit.model)
    return current is not None and current.inputs_key == fit.inputs_key


def activate(workspace: Workspace, farm: str, model: str, edit: Edit = LOCAL) -> None:
    """Make `model` the one that the Fleet page and exports use by default."""
    store = workspace.farm(farm)
    if find_fit(store, model).as_published:
        raise WindwatchError("A model with its guards off is for study only. Choose another.")
    fits.choose_model(store, model, edit)


def exclude(
    workspace: Workspace,
    farm: str,
    first: Day,
    last: Day,
    *,
    turbine: str = "",
    component: str = "",
    reason: str = "",
    edit: Edit = LOCAL,
) -> None:
    """Keep these days out of every later fit, for one turbine and component or for all."""
    store = workspace.farm(farm)
    described = load_farm(store)
    if turbine:
        described.turbine(turbine)
    exclusion = Exclusion(as_period(first, last), turbine, _known(described, component), reason)
    events.add_exclusion(store, exclusion, edit)


def include(workspace: Workspace, farm: str, exclusion_id: int, edit: Edit = LOCAL) -> None:
    """Remove an exclusion."""
    events.remove_exclusion(workspace.farm(farm), exclusion_id, edit)


def _known(farm: Farm, component: str) -> str:
    names = [each.name for each in farm.components]
    name = component.strip().lower().replace(" ", "_")
    if name and name not in names:
        raise NotFoundError(
            f"{farm.name} has no component {component!r}. Choose one of: {', '.join(names)}."
        )
    return name
