"""A farm's latest sampling-rate study and classifier. A reader gives None if absent or damaged."""

from pathlib import Path

import safetensors.numpy
from safetensors import SafetensorError

from analytics.classify.record import Classifier
from analytics.evaluation.sampling import SamplingStudy
from analytics.workspace.checksums import (
    read_checked,
    read_json,
    remove_outdated,
    write_checked,
    write_json,
)
from analytics.workspace.farms import Edit, FarmStore
from analytics.workspace.files import digest
from analytics.workspace.results.tables import TurbineTables

SAMPLING, CLASSIFIER = "sampling-study", "classifier"


def read_sampling_study(store: FarmStore) -> SamplingStudy | None:
    return read_json(_record(store, SAMPLING), SamplingStudy)


def write_sampling_study(store: FarmStore, study: SamplingStudy, edit: Edit) -> None:
    with store.change(SAMPLING, edit):
        write_json(_record(store, SAMPLING), study)


def read_classifier(store: FarmStore) -> tuple[Classifier, bytes] | None:
    try:
        text = read_checked(_record(store, CLASSIFIER)) or b""
        weights = read_checked(_weights(store, text)) or b""
        safetensors.numpy.load(weights)
        return Classifier.model_validate_json(text), weights
    except (ValueError, SafetensorError):
        return None


def write_classifier(store: FarmStore, classifier: Classifier, weights: bytes, edit: Edit) -> None:
    """The weights go first, named after the record, so a kill leaves the last pair whole."""
    text = classifier.model_dump_json().encode()
    path = _weights(store, text)
    with store.change(CLASSIFIER, edit):
        write_checked(path, weights)
        write_checked(_record(store, CLASSIFIER), text)
        for older in set(path.parent.glob("*.safetensors")) - {path}:
            remove_outdated(older)


def probability_tables(store: FarmStore, key: str) -> TurbineTables:
    return TurbineTables(store.folder / "research" / "probabilities", key)


def _record(store: FarmStore, topic: str) -> Path:
    return store.folder / "research" / f"{topic}.json"


def _weights(store: FarmStore, record: bytes) -> Path:
    return store.folder / "research" / f"gru-{digest(record)}.safetensors"
