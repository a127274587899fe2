"""The entries of a farm's log, and the days that are left out of training."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

import pandas as pd

from analytics.farm.period import Period
from analytics.farm.remarks import only_a_trip


class EventKind(StrEnum):
    FAILURE = "failure"
    REPAIR = "repair"
    REPLACEMENT = "replacement"
    SENSOR_CHANGE = "sensor_change"
    SERVICE = "service"
    INSPECTION = "inspection"
    MARKED = "marked"  # a period that the user wants to study
    NEW_LEVEL = "new_level"  # a person accepts the level from here on as normal


_TROUBLE = (EventKind.FAILURE, EventKind.REPAIR, EventKind.REPLACEMENT, EventKind.SENSOR_CHANGE)


@dataclass(frozen=True)
class Event:
    """An entry of the farm's log. Without a component, it concerns the whole turbine."""

    turbine: str
    component: str
    start: pd.Timestamp
    kind: EventKind = EventKind.FAILURE
    end: pd.Timestamp | None = None
    remarks: str = ""
    id: int | None = field(default=None, compare=False)
    problem: str = ""  # whose new level is accepted; empty for all of the component's

    @property
    def finish(self) -> pd.Timestamp:
        """When it ends; never before its start, although an older workspace may say so."""
        return self.start if self.end is None else max(self.start, self.end)

    @property
    def tells_of_trouble(self) -> bool:
        """Whether the days around it cannot be taken for healthy."""
        return self.kind in _TROUBLE

    @property
    def may_renew(self) -> bool:
        """Whether the component or its sensor may be another one afterwards.

        It is not after an entry that names no component, nor after a failure that is only a trip.
        """
        is_trip = self.kind is EventKind.FAILURE and only_a_trip(self.remarks)
        return self.tells_of_trouble and bool(self.component) and not is_trip

    def concerns(self, turbine: str, component: str) -> bool:
        return self.turbine == turbine and self.component in ("", component)


@dataclass(frozen=True)
class Exclusion:
    """Days that no model may learn from. An empty turbine or component means all of them."""

    period: Period
    turbine: str = ""
    component: str = ""
    reason: str = ""
    id: int | None = field(default=None, compare=False)

    def concerns(self, turbine: str, component: str) -> bool:
        return self.turbine in ("", turbine) and self.component in ("", component)
