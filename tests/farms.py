"""Two small simulated farms with known faults."""

from datetime import date

from analytics.farm import Signal
from analytics.fitting.jobs.analysis import analyze
from analytics.importing.jobs.adding import import_frames
from analytics.simulation import HALCYON, KESTREL, Fault, Scenario, events, signals, simulate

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


def import_anomalies(workspace, name):
    """Analysed, with the autoencoder too. From 25 March, T01's fan takes 3.3 A too much, which no
    other detector watches, and T02's oil is 10 °C too warm."""
    about = [s for s in signals(KESTREL) if s.component in ("", "gearbox")]
    frames = {
        turbine: rows[[each.name for each in about]].assign(
            fan_current=10 + rows["active_power"] / 500
        )
        for turbine, rows in simulate(Scenario(name, KESTREL, turbines=2, days=100, seed=3))
    }
    frames["T01"].loc["2024-03-25":, "fan_current"] += 3.3
    frames["T02"].loc["2024-03-25":, OIL] += 10
    about.append(Signal("fan_current", unit="A", label="Fan current"))
    import_frames(workspace, name, frames.items(), signals=about, simulated=True)
    analyze(workspace, name, train_end="2024-03-10")
    analyze(workspace, name, "autoencoder", train_end="2024-03-10", settings={"epochs": 1})
