"""Data that stops arriving: from a turbine, from a whole farm, or from some sensors."""

from analytics.alerts.problems.contract import ProblemType
from analytics.problems import Family, Problem

SILENT_TURBINE = ProblemType(
    problem=Problem.SILENT_TURBINE,
    family=Family.DATA,
    named_in_place=False,
    checks=(
        "Whether the turbine has power, and the SCADA system reaches it",
        "Whether the export still includes it, under the same name",
        "Files that were set aside",
    ),
    needs_model=False,
)


SILENT_FARM = ProblemType(
    problem=Problem.SILENT_FARM,
    family=Family.DATA,
    named_in_place=False,
    checks=(
        "Whether the export runs, and writes to the drop folder",
        "Whether `windwatch monitor` runs",
        "Files that were set aside",
    ),
    needs_model=False,
    due_at_once="A farm that sends no data",
)


SILENT_SENSORS = ProblemType(
    problem=Problem.SILENT_SENSORS,
    family=Family.DATA,
    named_in_place=False,
    checks=(
        "Whether the export still has these columns, under the same names",
        "The sensors' wiring and input card",
        "If one is gone for good, give it the role Ignored on the Data page",
    ),
)
