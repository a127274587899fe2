"""A farm's latest sampling-rate study. What is damaged is read as absent."""

from pathlib import Path

from analytics.detectors.ann_ocsvm.sampling import SamplingStudy
from analytics.store.checksums import read_json, write_json
from analytics.store.farms import Edit, FarmStore

SAMPLING = "sampling-study"


def read_sampling_study(store: FarmStore) -> SamplingStudy | None:
    return read_json(_path(store), SamplingStudy)


def write_sampling_study(store: FarmStore, study: SamplingStudy, edit: Edit) -> None:
    with store.change(SAMPLING, edit):
        write_json(_path(store), study)


def _path(store: FarmStore) -> Path:
    return store.folder / "research" / f"{SAMPLING}.json"
