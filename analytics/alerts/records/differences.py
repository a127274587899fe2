"""A farm's standing differences from the peers, stored as safetensors."""

from dataclasses import fields

import numpy as np
from safetensors import SafetensorError
from safetensors.numpy import load, save

from analytics.alerts.watch.differences import Difference, Kind, Watched, watched_sets
from analytics.farm import Farm
from analytics.store.derived.summaries import Summary

_ARRAYS = [field.name for field in fields(Difference)]


def differences_summary(farm: Farm) -> Summary[list[Watched]]:
    def decode(content: bytes) -> list[Watched]:
        arrays = _load(content)
        return [
            Watched(
                kind,
                sensors,
                [Difference(*(arrays[f"{kind} {s.name} {name}"] for name in _ARRAYS)) for s in own],
                [arrays[f"temperature {sensor.name}"] for sensor in sensors],
            )
            for kind, sensors in watched_sets(farm)
            for own in [sensors if kind is Kind.LEVEL else sensors[:1]]
        ]

    return Summary("differences", _encode, decode)


def _encode(watched: list[Watched]) -> bytes:
    """A spread goes under the name of its first sensor."""
    arrays: dict[str, np.ndarray] = {}
    for each in watched:
        for sensor, part in zip(each.sensors, each.parts, strict=False):
            arrays |= {f"{each.kind} {sensor.name} {name}": getattr(part, name) for name in _ARRAYS}
        for sensor, values in zip(each.sensors, each.temperatures, strict=True):
            arrays[f"temperature {sensor.name}"] = values
    return _save(arrays)


def _load(content: bytes) -> dict[str, np.ndarray]:
    try:
        return load(content)
    except SafetensorError as error:
        raise ValueError(error) from error


def _save(arrays: dict[str, np.ndarray]) -> bytes:
    return save({name: np.ascontiguousarray(values) for name, values in arrays.items()})


differences_checkpoint = Summary("differences-checkpoint", _save, _load)
