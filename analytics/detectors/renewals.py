"""The days on which a baseline may change, and those that teach none.

Logged work can only improve a baseline, and only when the readings after it show that. Any other
level becomes normal when a person accepts it, or trains on it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from analytics.base import Mask
from analytics.detectors.contract import Model
from analytics.farm import DAY, Event, EventKind, Farm
from analytics.problems import Problem

EXCHANGED_WITH = {"generator_bearing": "generator", "slip_ring": "generator"}
LEARNED_AFTER = 30 * DAY  # of training after some work, which make the level after it normal


class LoggedDays(NamedTuple):
    """Days by turbines by components."""

    worked: Mask  # logged work ended, and the readings must show what it did
    accepted: Mask  # whatever level follows is normal
    left_out: Mask  # of training


def renewals(events: Iterable[Event], turbine: str, component: str) -> list[Event]:
    """The logged work after which this component may be another one."""
    assembly = EXCHANGED_WITH.get(component)

    def renews(event: Event) -> bool:
        exchanged = event.kind in (EventKind.FAILURE, EventKind.REPLACEMENT)
        return event.component == component or (exchanged and event.component == assembly)

    return [e for e in events if e.turbine == turbine and renews(e) and e.may_renew]


def acceptances(
    events: Iterable[Event], turbine: str, component: str, problem: Problem
) -> list[Event]:
    """The entries by which a person took this component's level for normal."""
    return [
        event
        for event in events
        if event.kind is EventKind.NEW_LEVEL
        and event.concerns(turbine, component)
        and event.problem in ("", problem)
    ]


def is_learned(model: Model, farm: Farm, work: Event) -> bool:
    """Whether training has seen enough of the level after `work` to take it for normal."""
    return bool(work.finish < farm.calendar.stop(model.period) - LEARNED_AFTER)


def logged_days(model: Model, farm: Farm, watched: Sequence[tuple[str, Problem]]) -> LoggedDays:
    """Mark the log's days for each `watched` component and problem."""
    days, calendar = farm.span.days, farm.calendar
    found = LoggedDays(*np.zeros((3, len(days), len(farm.turbines), len(watched)), bool))
    for place, turbine in enumerate(farm.turbine_names):
        events = [event for event in farm.events if event.turbine == turbine]
        for at, (component, problem) in enumerate(watched):
            worked, accepted, left_out = (flags[:, place, at] for flags in found)
            for work in renewals(events, turbine, component):
                if is_learned(model, farm, work):
                    accepted |= calendar.period(work.start, work.finish).covers(days)
                else:
                    worked |= days == calendar.label(work.finish)
            for acceptance in acceptances(events, turbine, component, problem):
                accepted |= days == calendar.label(acceptance.start)
            for exclusion in model.left_out:
                if exclusion.concerns(turbine, component):
                    left_out |= exclusion.period.covers(days)
    return found
