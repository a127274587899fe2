"""Which times count as faulty, and which of them the classifier is tested on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.classifier.settings import ClassifierSettings
from analytics.errors import WindwatchError
from analytics.farm import DAY, Event, EventKind, Farm

TRAINING_SHARE = 0.6
FEWEST_FAULTS = 2  # one to learn from, one to be tested on


@dataclass(frozen=True)
class Episode:
    """A turbine's time with a fault, up to but not including `stop`."""

    turbine: str
    start: pd.Timestamp
    stop: pd.Timestamp

    @property
    def middle(self) -> pd.Timestamp:
        return self.start + (self.stop - self.start) / 2

    def holds(self, times: pd.DatetimeIndex) -> np.ndarray:
        return np.asarray((times >= self.start) & (times < self.stop))


def label_source(farm: Farm, settings: ClassifierSettings) -> str:
    """Say where the labels come from: "marked" periods or logged "failures"."""
    if settings.labels != "auto":
        return settings.labels
    return "marked" if len(_marked(farm, settings)) >= FEWEST_FAULTS else "failures"


def episodes(farm: Farm, settings: ClassifierSettings) -> list[Episode]:
    """List the faulty times in order.

    Those that overlap on one turbine become one, so that no split can divide them.
    """
    if label_source(farm, settings) == "marked":
        found = [Episode(e.turbine, e.start, e.finish) for e in _marked(farm, settings)]
    else:
        lead, failures = settings.days_before_failure * DAY, _chosen(farm.failures, settings)
        found = [Episode(e.turbine, e.start - lead, e.start) for e in failures]
    merged: list[Episode] = []
    for each in sorted(found, key=lambda each: (each.turbine, each.start)):
        if merged and merged[-1].turbine == each.turbine and each.start <= merged[-1].stop:
            merged[-1] = replace(merged[-1], stop=max(merged[-1].stop, each.stop))
        elif each.turbine in farm.turbine_names:
            merged.append(each)
    start, stop = farm.calendar.start(farm.span), farm.calendar.stop(farm.span)
    inside = [each for each in merged if each.stop > start and each.start < stop]
    require_enough(farm, settings, inside)
    return sorted(inside, key=lambda each: each.middle)


def require_enough(farm: Farm, settings: ClassifierSettings, found: Sequence[Episode]) -> None:
    if len(found) < FEWEST_FAULTS:
        what = "marked periods" if label_source(farm, settings) == "marked" else "logged failures"
        of = f" of the component {settings.component!r}" if settings.component else ""
        raise WindwatchError(
            f"The classifier needs {FEWEST_FAULTS} separate {what}{of} with production data, one "
            f"to learn from and one to be tested on, and {farm.name} has {len(found)}. Import a "
            "failure log with `windwatch import --failures`, or mark periods in the event log."
        )


def cuts(
    found: Sequence[Episode], turbines: Sequence[str], time: pd.Timestamp
) -> dict[str, pd.Timestamp]:
    """When each turbine's test data starts: at `time`, or as near as keeps every episode whole.

    If all episodes lie on one side of `time`, they are shared out in order instead.
    """
    learned = sum(each.middle < time for each in found)
    if learned in (0, len(found)):
        learned = min(round(TRAINING_SHARE * len(found)), len(found) - 1)
    starts = {}
    for turbine in turbines:
        after = max([time, *(e.stop for e in found[:learned] if e.turbine == turbine)])
        starts[turbine] = min([after, *(e.start for e in found[learned:] if e.turbine == turbine)])
    return starts


def unknown(farm: Farm, turbine: str, times: pd.DatetimeIndex) -> np.ndarray:
    """Times that must not count as healthy: under repair, or left out by the user."""
    found = np.zeros(len(times), bool)
    for event in farm.events:
        if event.turbine == turbine and event.tells_of_trouble:
            found |= (times >= event.start) & (times <= event.finish)
    for exclusion in farm.exclusions:
        if exclusion.turbine in ("", turbine):
            found |= farm.calendar.holds(exclusion.period, times)
    return found


def _marked(farm: Farm, settings: ClassifierSettings) -> list[Event]:
    periods = [e for e in farm.events if e.kind is EventKind.MARKED and e.finish > e.start]
    return _chosen(periods, settings)


def _chosen(events: Sequence[Event], settings: ClassifierSettings) -> list[Event]:
    component = settings.component.strip().lower().replace(" ", "_")
    return [event for event in events if component in ("", event.component)]
