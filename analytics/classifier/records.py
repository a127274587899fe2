"""A farm's classifiers. What is damaged is read as absent."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import safetensors.numpy
from safetensors import SafetensorError

from analytics.classifier.model import Classifier
from analytics.classifier.settings import ClassifierSettings
from analytics.store.checksums import read_checked, remove_outdated, write_checked
from analytics.store.derived import DailyTables
from analytics.store.farms import Edit, FarmStore
from analytics.store.files import digest

CLASSIFIER = "classifier"


class SavedClassifier(NamedTuple):
    classifier: Classifier
    weights: bytes


def read_classifiers(store: FarmStore) -> dict[int, SavedClassifier]:
    """Read the classifiers by trial: one for each set of settings that has been tried."""
    found = {}
    for trial, path in _trial_records(store).items():
        with suppress(ValueError, SafetensorError):
            text = read_checked(path) or b""
            weights = read_checked(_weights(store, text)) or b""
            safetensors.numpy.load(weights)
            found[trial] = SavedClassifier(Classifier.model_validate_json(text), weights)
    return found


def trial_in_use(saved: Mapping[int, SavedClassifier]) -> int | None:
    """Choose the trial with the most skill on its test faults; with equal skill, the first.

    A trial as published is used only if there is no other.
    """

    def rank(trial: int) -> tuple[bool, float]:
        classifier = saved[trial].classifier
        return not classifier.settings.as_published, classifier.skill

    return max(saved, key=rank, default=None)


def read_classifier(store: FarmStore, trial: int | None = None) -> SavedClassifier | None:
    """Read a trial's classifier; by default the one in use."""
    saved = read_classifiers(store)
    chosen = trial_in_use(saved) if trial is None else trial
    return None if chosen is None else saved.get(chosen)


def trial_with(store: FarmStore, settings: ClassifierSettings) -> int | None:
    saved = read_classifiers(store).items()
    return next((trial for trial, each in saved if each.classifier.settings == settings), None)


def write_classifier(store: FarmStore, classifier: Classifier, weights: bytes, edit: Edit) -> int:
    """Store it in place of the trial with the same settings, or as the next. Returns which.

    The weights go first, named after the record, so a kill leaves the last pair whole.
    """
    text = classifier.model_dump_json().encode()
    path = _weights(store, text)
    with store.change(CLASSIFIER, edit):
        next_trial = 1 + max(read_classifiers(store), default=0)
        trial = trial_with(store, classifier.settings) or next_trial
        write_checked(path, weights)
        name = CLASSIFIER if trial == 1 else f"{CLASSIFIER}-{trial}"
        write_checked(path.with_name(f"{name}.json"), text)
        records = (read_checked(each) or b"" for each in _trial_records(store).values())
        used = {_weights(store, record) for record in records}
        for unused in set(path.parent.glob("*.safetensors")) - used:
            remove_outdated(unused)
    return trial


def probability_tables(store: FarmStore, trial: int, key: str) -> DailyTables:
    return DailyTables(store.derived_folder / f"probabilities-{trial}", key)


def _trial_records(store: FarmStore) -> dict[int, Path]:
    """Find each trial's file. The first trial's name has no number."""
    found = {}
    for path in (store.folder / "research").glob(f"{CLASSIFIER}*.json"):
        if named := re.fullmatch(rf"{CLASSIFIER}(?:-(\d+))?", path.stem):
            found[int(named[1] or 1)] = path
    return dict(sorted(found.items()))


def _weights(store: FarmStore, record: bytes) -> Path:
    return store.folder / "research" / f"gru-{digest(record)}.safetensors"
