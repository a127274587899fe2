"""Training a farm's classifier, reading how it did, and scoring new data with it."""

import re
from collections.abc import Mapping

import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.classifier import records
from analytics.classifier.comparison import train_classifier
from analytics.classifier.model import Classifier
from analytics.classifier.settings import ClassifierSettings
from analytics.detectors.jobs.keys import daily_meaning, sources
from analytics.errors import NotFoundError
from analytics.progress import Progress, silent, stage
from analytics.store import FarmStore, Workspace
from analytics.store.derived import DamagedTableError, Sources
from analytics.store.farms import LOCAL, Edit
from analytics.store.files import digest
from analytics.store.records.description import load_farm

COMMONER_CLASS = "commoner_class"


def classify(
    workspace: Workspace,
    farm: str,
    settings: Mapping[str, object] | None = None,
    edit: Edit = LOCAL,
    progress: Progress = silent,
    *,
    as_published: bool = False,
) -> Classifier:
    """Train a fault classifier, and score every hour.

    One with other settings is kept beside it, as another trial. In use is the trial that is
    furthest ahead of chance on its test faults.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        settings: By name: the fields of `ClassifierSettings`.
        edit: Who makes the change, and the version that they last read.
        progress: Called with the share done, 0 to 1, and a message.
        as_published: Turn the guards off, except those that `settings` name. For study only.

    Returns:
        The classifier, with its selected signals. Its `outcomes` have the test scores.
    """
    published = ClassifierSettings.published if as_published else {}
    store, checked = workspace.farm(farm), ClassifierSettings.of({**published, **(settings or {})})
    with threadpool_limits(1, "blas"):
        classifier, weights = train_classifier(load_farm(store), checked, stage(progress, 0, 0.9))
    trial = records.write_classifier(store, classifier, weights, edit)
    fault_probabilities(workspace, farm, stage(progress, 0.9, 1), trial=trial)
    return classifier


def trial_and_used(store: FarmStore, classifier: Classifier) -> tuple[int, int]:
    """The trial that a classifier is kept as, and the trial in use."""
    trial, _ = find_trial(store, records.trial_with(store, classifier.settings))
    used, _ = find_trial(store, None)
    return trial, used


def classifier_table(workspace: Workspace, farm: str, trial: int | None = None) -> pd.DataFrame:
    """The paper's table, then the score of always answering the commoner class."""
    _, (classifier, _) = find_trial(workspace.farm(farm), trial)
    found = {name: (each.kept, each.confusion) for name, each in classifier.outcomes.items()}
    found[COMMONER_CLASS] = (), classifier.commoner_class
    unscored = dict.fromkeys(classifier.commoner_class.scores)
    rows = [
        {
            "selector": name,
            "features": len(kept),
            **(confusion.scores if confusion else unscored),
            "signals": "|".join(kept),
        }
        for name, (kept, confusion) in found.items()
    ]
    return pd.DataFrame(rows).round(4)


def selected_signals(
    workspace: Workspace, farm: str, *, trial: int | None = None
) -> tuple[str, ...]:
    """The signals that the saved classifier selected (FS_RF).

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        trial: Its number. By default the classifier in use.

    Returns:
        Their names, the best first, as ForeNet's setting `signals` takes them.
    """
    _, saved = find_trial(workspace.farm(farm), trial)
    return saved.classifier.signals


def fault_probabilities(
    workspace: Workspace, farm: str, progress: Progress = silent, *, trial: int | None = None
) -> pd.DataFrame:
    """Apply the saved classifier. Only new days are scored.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        progress: Called with the share done, 0 to 1, and a message.
        trial: Its number. By default the classifier in use.

    Returns:
        Days by turbines: the mean of the hourly fault probabilities, 0 to 1; NaN without data.
    """
    store = workspace.farm(farm)
    trial, (classifier, weights) = find_trial(store, trial)
    described = load_farm(store)
    span = described.span
    tables = records.probability_tables(
        store, trial, digest(classifier, weights, daily_meaning(described))
    )

    def daily(turbine: str, pieces: Sources) -> pd.Series:
        if due := tables.outdated(turbine, pieces, span):
            hourly = classifier.probability(weights, described, turbine, due)
            days = described.calendar.by_day(hourly).mean().reindex(due.days)
            tables.update(turbine, pieces, span, due, pd.DataFrame({("fault", "mean"): days}))
        return tables.read(turbine).iloc[:, 0].reindex(span.days)

    columns = {}
    with threadpool_limits(1, "blas"):
        for done, (turbine, pieces) in enumerate(sources(described).items()):
            progress(done / len(described.turbines), f"Scoring {turbine}")
            try:
                columns[turbine] = daily(turbine, pieces)
            except DamagedTableError:  # it has been removed, so it is made again
                columns[turbine] = daily(turbine, pieces)
    return pd.DataFrame(columns, dtype=float)


def find_trial(store: FarmStore, trial: int | None) -> tuple[int, records.SavedClassifier]:
    """A trial's number and classifier; by default those of the one in use."""
    saved = records.read_classifiers(store)
    if (used := records.trial_in_use(saved)) is None:
        raise NotFoundError(
            f"{store.name} has no trained classifier. Run `windwatch classify {store.name}`."
        )
    if (chosen := used if trial is None else trial) not in saved:
        raise NotFoundError(
            f"The classifier of {store.name} has no trial {trial}. Choose one of: "
            f"{', '.join(map(str, saved))}."
        )
    return chosen, saved[chosen]


def trial_named(name: str | None) -> int | None:
    """The number in a name such as "trial-2". None for any other name."""
    named = re.fullmatch(r"trial-(\d{1,9})", name or "")
    return int(named[1]) if named else None
