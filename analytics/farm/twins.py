"""Which sensors should read alike: phases, blades, or the two bearings of a shaft."""

import re
from collections.abc import Iterable

from analytics.farm.signals import Signal

_PLACE = re.compile(r"\d+|[abcuvwrstl]|ph|phase|front|rear|n?de|non|drive|end|left|right")


def twin_sets(signals: Iterable[Signal]) -> list[tuple[Signal, ...]]:
    """Every signal, with those of its component whose titles differ only by a place."""
    found: dict[tuple[str, ...], list[Signal]] = {}
    for sensor in signals:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", sensor.title).lower()
        words = (w for w in re.findall(r"\d+|[^\W\d_]+", spaced) if not _PLACE.fullmatch(w))
        # A title that is only a code, such as "T17", says nothing of what is alike.
        stem = "".join(words)
        found.setdefault((sensor.component, stem if len(stem) > 2 else sensor.name), []).append(
            sensor
        )
    return [tuple(sensors) for sensors in found.values()]
