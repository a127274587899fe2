"""Around a logged event: when an alarm is a warning, and when it is no false alert."""

from datetime import timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.farm import DAY, WHOLE_TURBINE, Event, EventKind, Farm, Period

LONGEST_LEAD = 60  # days
SHORTEST_LEAD = 2  # less leaves no time to act
SETTLING = 14  # days after an event in which an alarm may still linger
SAME_INCIDENT = 3 * DAY
_ASSEMBLIES = (
    {"generator", "generator_bearing", "slip_ring"},
    {"gearbox", "main_bearing"},
    {"blades", "hub", "hydraulic_group", "pitch_system"},
    {"converter", "switchgear", "transformer"},
)


def incident(farm: Farm, failure: Event) -> list[Event]:
    """The failures that are one incident with this one, in order of time.

    They are of one assembly, such as a generator and its bearings, and follow within three days.
    """
    parts = next((each for each in _ASSEMBLIES if failure.component in each), {failure.component})
    alike = [f for f in farm.failures if f.turbine == failure.turbine and f.component in parts]
    found: list[Event] = []
    for other in alike:
        if found and other.start - found[-1].start > SAME_INCIDENT:
            if failure in found:
                break
            found = []
        found.append(other)
    return found if failure in found else [failure]


def run_up(farm: Farm, event: Event) -> Period:
    """The 60 days before an event and its own day, back to the component's last intervention."""
    day = farm.calendar.day(event.start)
    finished = (
        farm.calendar.day(other.finish)
        for other in farm.events
        if other.tells_of_trouble and other.concerns(event.turbine, event.component)
    )
    earlier = [each + timedelta(days=1) for each in finished if each < day]
    return Period(max([day - timedelta(days=LONGEST_LEAD), *earlier]), day)


def warning_days(farm: Farm, event: Event) -> Period | None:
    """The days on which an alarm counts as a warning of the event."""
    period = run_up(farm, event)
    return period.overlap(Period.ending(period.last - timedelta(SHORTEST_LEAD), LONGEST_LEAD))


def explained_periods(farm: Farm, turbine: str, component: str) -> list[Period]:
    """Where the log gives a reason for an alarm, so that the days are not known to be healthy."""
    periods = []
    for event in farm.events:
        # Work on any part stops the whole turbine.
        if event.concerns(turbine, event.component if component == WHOLE_TURBINE else component):
            period = farm.calendar.period(event.start, event.finish)
            if event.tells_of_trouble:
                periods.append(period.widened(LONGEST_LEAD, SETTLING))
            elif event.kind is EventKind.MARKED:
                periods.append(period)
    return periods


def explained(
    farm: Farm, turbine: str, component: str, days: pd.DatetimeIndex
) -> NDArray[np.bool_]:
    """Whether each day lies in one of the `explained_periods`."""
    near = np.zeros(len(days), bool)
    for period in explained_periods(farm, turbine, component):
        near |= period.covers(days)
    return near
