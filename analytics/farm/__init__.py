"""The basic terms: farm, turbine, signal, component, event and period."""

from analytics.farm.events import Event, EventKind, Exclusion
from analytics.farm.farm import (
    ROWS_AT_ONCE,
    SAME_FAILURE,
    Farm,
    Reader,
    StatusReader,
    Turbine,
    no_statuses,
)
from analytics.farm.period import DAY, HOUR, TEN_MINUTES, Period
from analytics.farm.signals import (
    COMPONENTS,
    NEVER_INPUTS,
    TEMPERATURES,
    WHOLE_TURBINE,
    Angle,
    Component,
    Limits,
    Role,
    Signal,
    Statistic,
    component_name,
    in_words,
)

__all__ = [
    "COMPONENTS",
    "DAY",
    "HOUR",
    "NEVER_INPUTS",
    "ROWS_AT_ONCE",
    "SAME_FAILURE",
    "TEMPERATURES",
    "TEN_MINUTES",
    "WHOLE_TURBINE",
    "Angle",
    "Component",
    "Event",
    "EventKind",
    "Exclusion",
    "Farm",
    "Limits",
    "Period",
    "Reader",
    "Role",
    "Signal",
    "Statistic",
    "StatusReader",
    "Turbine",
    "component_name",
    "in_words",
    "no_statuses",
]
