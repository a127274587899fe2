"""Seeded wind farms with injected faults, for the demo and for tests."""

from analytics.simulation.demo import NORTH_RIDGE, SALT_MARSH, STONY_MOOR, worn
from analytics.simulation.makes import HALCYON, KESTREL, MERLIN, OSPREY, Make, Sensor, signals
from analytics.simulation.scenario import Effect, Fault, Scenario, Shape, events
from analytics.simulation.simulator import build_farm, simulate

__all__ = [
    "HALCYON",
    "KESTREL",
    "MERLIN",
    "NORTH_RIDGE",
    "OSPREY",
    "SALT_MARSH",
    "STONY_MOOR",
    "Effect",
    "Fault",
    "Make",
    "Scenario",
    "Sensor",
    "Shape",
    "build_farm",
    "events",
    "signals",
    "simulate",
    "worn",
]
