"""Farms that fail often, at random: enough history to learn remaining life from."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
from numpy.random import Generator

from analytics.farm import EventKind, in_words
from analytics.simulation.makes import MERLIN
from analytics.simulation.scenario import Fault, Scenario

WEARING = ("main_bearing", "gearbox", "generator", "generator_bearing")
MEAN_HEALTHY_DAYS = 110  # exponential, so age says nothing of when wear begins
WEAR_DAYS = (45, 100)
WEAR_DEGREES = (18, 28)
SUDDEN_SHARE = 0.08  # of failures, which come with no temperature rise
CAUGHT_SHARE = 0.08  # of worn parts, which are replaced half way


def worn(scenario: Scenario, precursors: bool = True) -> Scenario:
    """The scenario with faults drawn from its seed, one after another on each turbine.

    Without `precursors` the log is the same, and no signal changes before a failure.
    """
    streams = np.random.default_rng([scenario.seed, 1]).spawn(scenario.turbines)
    faults = [
        fault if precursors else replace(fault, size=0)
        for turbine, rng in zip(scenario.turbine_names, streams, strict=True)
        for fault in _faults(rng, turbine, scenario)
    ]
    return replace(scenario, faults=tuple(faults))


def _faults(rng: Generator, turbine: str, scenario: Scenario) -> Iterator[Fault]:
    day = scenario.first_day
    while (day := day + timedelta(int(rng.exponential(MEAN_HEALTHY_DAYS)))) <= scenario.span.last:
        part = str(rng.choice(WEARING))
        days, size = int(rng.integers(*WEAR_DAYS)), float(rng.uniform(*WEAR_DEGREES))
        fault = Fault(turbine, part, day, days, size, downtime_days=int(rng.integers(1, 6)))
        luck = rng.random()
        if luck < SUDDEN_SHARE:
            fault = replace(fault, size=0, remarks=f"{in_words(part)} failed without warning")
        elif luck < SUDDEN_SHARE + CAUGHT_SHARE:
            fault = replace(fault, days=days // 2, size=size / 2, ending=EventKind.REPLACEMENT)
            fault = replace(fault, remarks=f"{in_words(part)} found worn and replaced")
        else:
            fault = replace(fault, remarks=f"{in_words(part)} overheated and failed")
        yield fault
        day = fault.restart.date()


STONY_MOOR = worn(
    Scenario(
        "stony-moor",
        MERLIN,
        turbines=10,
        first_day=date(2024, 1, 1),
        days=731,
        seed=3,
        timezone="Europe/Dublin",
    )
)
