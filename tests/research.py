"""Small simulated cases for the sampling-rate study and the classifier."""

from dataclasses import replace
from datetime import date, timedelta

from analytics.simulation import MERLIN, Fault, Scenario
from analytics.simulation.campaigns import TEST_FIELD

# Four cracks of six days, the last two after the split.
CRACKED = Scenario(
    "cracked",
    MERLIN,
    turbines=2,
    days=80,
    seed=31,
    faults=tuple(
        Fault(turbine, "blades", date(2024, 1, 1) + timedelta(day), 6, downtime_days=1)
        for turbine, day in (("T01", 8), ("T02", 24), ("T01", 54), ("T02", 68))
    ),
)
QUICK = {"epochs": 3, "windows_per_epoch": 1280, "window": 12, "keep": 8}

FIELD = replace(
    TEST_FIELD, name="field", days=140, faults=(Fault("T01", "gearbox", date(2024, 12, 8), 42, 12),)
)
