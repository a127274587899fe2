"""A farm's standing differences from the peers, as the plain arrays in which they are stored."""

from dataclasses import fields

from analytics.alerts.watch.differences import Difference, Kind, Watched, watched_sets
from analytics.base import Arrays
from analytics.farm import Farm, Signal

_ARRAYS = [field.name for field in fields(Difference)]


def unpack_differences(arrays: Arrays, farm: Farm) -> list[Watched]:
    def difference(kind: Kind, sensor: Signal) -> Difference:
        return Difference(*(arrays[f"{kind} {sensor.name} {name}"] for name in _ARRAYS))

    found = []
    for kind, sensors in watched_sets(farm):
        compared = sensors if kind is Kind.LEVEL else sensors[:1]
        parts = [difference(kind, sensor) for sensor in compared]
        temperatures = [arrays[f"temperature {sensor.name}"] for sensor in sensors]
        found.append(Watched(kind, sensors, parts, temperatures))
    return found


def pack_differences(watched: list[Watched]) -> Arrays:
    """Name every array. A spread goes under the name of its first sensor."""
    arrays: Arrays = {}
    for each in watched:
        for sensor, part in zip(each.sensors, each.parts, strict=False):
            arrays |= {f"{each.kind} {sensor.name} {name}": getattr(part, name) for name in _ARRAYS}
        for sensor, values in zip(each.sensors, each.temperatures, strict=True):
            arrays[f"temperature {sensor.name}"] = values
    return arrays
