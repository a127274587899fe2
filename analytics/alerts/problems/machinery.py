"""Wear that makes no heat: unequal phase currents, a changed pressure, or vibration."""

from analytics.alerts.problems import general
from analytics.alerts.problems.contract import ProblemType, Readings
from analytics.farm import Role
from analytics.problems import Family, Problem

IMBALANCE = ProblemType(
    problem=Problem.IMBALANCE,
    family=Family.PRODUCTION,
    diagnose=general.diagnose_at_equal_power,
    checks=(
        "The current transformers, against a clamp meter",
        "The cable joints and terminals, with a thermal camera",
        "The converter's modules, and the winding resistance of each phase",
    ),
    moves=(Role.CURRENT, Role.VOLTAGE),
    no_loss="It loses no energy that SCADA data can show.",
    wears=True,
    inject=general.inject_first_twin,
    readings=Readings.WITH_PEERS,
)


PRESSURE = ProblemType(
    problem=Problem.PRESSURE,
    family=Family.PRODUCTION,
    diagnose=general.diagnose_at_equal_power,
    farm_shift=general.LOWER_OR_HIGHER,
    checks=(
        "The oil level, and any leak",
        "The filter's differential pressure",
        "The sensor, against a gauge",
        "The pump, the relief valve and the accumulators",
    ),
    wears=True,
    readings=Readings.WITH_PEERS,
)


VIBRATION = ProblemType(
    problem=Problem.VIBRATION,
    family=Family.PRODUCTION,
    diagnose=general.diagnose_at_equal_power,
    farm_shift=general.LOWER_OR_HIGHER,
    checks=(
        "The condition monitoring system's spectra, if there is one",
        "The sensor's mounting and cable",
        "The blades, for ice or unequal pitch",
        "The drive train's alignment, mounts and bearings",
    ),
    wears=True,
    readings=Readings.WITH_PEERS,
)
