"""Two small simulated farms with known faults."""

from datetime import date

from analytics.simulation import HALCYON, KESTREL, Fault, Scenario, events, signals, simulate
from analytics.workflows.importing.adding import import_frames

TRAIN_END = date(2024, 4, 30)
OIL = "gbx_oil_temp"

# Ends on 27 August. T02's gearbox fails on 11 July; T03's transformer is hot at the end.
HILL = Scenario(
    "hill",
    KESTREL,
    turbines=4,
    days=240,
    seed=11,
    faults=(
        Fault("T02", "gearbox", date(2024, 6, 1), 40, 12, remarks="Worn <b>bearing</b>"),
        Fault("T01", "hydraulic_group", date(2024, 7, 20), 1, remarks="Oil leak"),
        Fault("T03", "transformer", date(2024, 7, 25), 30, 20, ending=None),
    ),
)
COAST = Scenario("coast", HALCYON, turbines=2, days=150, seed=12)


def import_gearboxes(workspace, name):
    """HILL with one component to watch, for work that takes long for each."""
    about = [each for each in signals(KESTREL) if each.component in ("", "gearbox")]
    frames = [(turbine, rows[[each.name for each in about]]) for turbine, rows in simulate(HILL)]
    import_frames(workspace, name, frames, signals=about, events=events(HILL), simulated=True)


def import_weak_turbine(workspace, name):
    """HILL with two components to watch. T04 makes 20% too little from 1 August."""
    about = [s for s in signals(KESTREL) if s.component in ("", "gearbox", "transformer")]
    frames = {
        turbine: rows[[each.name for each in about]].copy() for turbine, rows in simulate(HILL)
    }
    frames["T04"].loc["2024-08-01":, "active_power"] *= 0.8
    import_frames(
        workspace, name, frames.items(), signals=about, events=events(HILL), simulated=True
    )
