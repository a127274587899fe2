"""Each turbine's history cut into runs, from one failure or replacement to the next."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Annotated

import pandas as pd
from pydantic import PlainSerializer, PlainValidator

from analytics.farm import DAY, SAME_FAILURE, Event, EventKind, Farm
from analytics.life.settings import LifeSettings

# Stored as ISO text.
Time = Annotated[
    pd.Timestamp, PlainValidator(lambda text: pd.Timestamp(text)), PlainSerializer(str, str)
]


class Ending(StrEnum):
    FAILURE = "failure"
    REPLACEMENT = "replacement"  # censored: it would have lived longer
    RUNNING = "running"  # censored: the data ends first


@dataclass(frozen=True)
class Run:
    """A turbine's time in service. As in Shah et al. 2024, a failure of any component ends it."""

    turbine: str
    start: Time
    end: Time
    ending: Ending
    component: str = ""
    problem: str = ""  # why a run to failure cannot be learned from

    @property
    def days(self) -> float:
        return float((self.end - self.start) / DAY)

    @property
    def failed(self) -> bool:
        return self.ending is Ending.FAILURE

    @property
    def usable(self) -> bool:
        return self.failed and not self.problem


def cut_runs(farm: Farm, settings: LifeSettings) -> list[Run]:
    """Every run in order of its end, with one for each logged failure, usable or not."""
    replacements = [event for event in farm.events if event.kind is EventKind.REPLACEMENT]
    endings = sorted([*farm.failures, *replacements], key=lambda event: event.start)
    runs = [
        Run(event.turbine, event.start, event.start, Ending.FAILURE, event.component, problem)
        for event in farm.failures
        if (problem := _why_no_data(farm, event))
    ]
    for turbine in farm.turbine_names:
        own = [e for e in endings if e.turbine == turbine and not _why_no_data(farm, e)]
        runs += _runs_of(farm, turbine, own)
    shortest = settings.horizon_days + settings.window * farm.step / DAY
    too_short = f"Shorter than the window and the horizon, {shortest:.1f} days"
    runs = [
        replace(run, problem=too_short) if run.usable and run.days < shortest else run
        for run in runs
    ]
    return sorted(runs, key=lambda run: (run.end, run.turbine))


def _why_no_data(farm: Farm, event: Event) -> str:
    if event.turbine not in farm.turbine_names:
        return "No data from this turbine"
    if event.start <= farm.calendar.start(farm.span):
        return "Before the data begins"
    return "After the data ends" if event.start > farm.calendar.stop(farm.span) else ""


def _runs_of(farm: Farm, turbine: str, endings: list[Event]) -> Iterator[Run]:
    first_day = min(farm.pieces.get(turbine, {}).values(), default=farm.span.first)
    start, stop = farm.calendar.midnight(first_day), farm.calendar.stop(farm.span)
    for event in endings:
        ending = Ending(event.kind.value)
        if event.start > start or ending is Ending.FAILURE:
            yield Run(turbine, min(start, event.start), event.start, ending, event.component)
        start = max(start, _restart(farm, event))
    if start < stop:
        yield Run(turbine, start, stop, Ending.RUNNING)


def _restart(farm: Farm, ending: Event) -> pd.Timestamp:
    """When the next run starts: after the event and the last of its repeats."""
    place = ending.turbine, ending.component
    repeats = sorted(
        (e for e in farm.events if e.kind is ending.kind and (e.turbine, e.component) == place),
        key=lambda event: event.start,
    )
    finish = ending.finish
    for event in repeats:
        if ending.start <= event.start <= finish + SAME_FAILURE:
            finish = max(finish, event.finish)
    return finish
