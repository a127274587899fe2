"""For each problem: its diagnosis, its advice, its way to inject a fault, and its cards."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.alarms.sizes import Deviation
from analytics.alerts.problems import (
    anomaly,
    general,
    heat,
    heat_checks,
    limit,
    sensors,
    silence,
    trips,
)
from analytics.alerts.problems.behaviour import injection, sentences
from analytics.alerts.problems.behaviour.checks import CHECKS
from analytics.detectors.targets import Target
from analytics.farm import Farm
from analytics.problems import Problem

Inject = Callable[[pd.DataFrame, Farm, Target, np.ndarray, np.ndarray], dict[str, pd.Series]]
"""Stored rows, farm, target, each row's size in the target's unit, each row's load (0 to 1)
-> the columns as they would be with the fault."""


@dataclass(frozen=True)
class ProblemType:
    """The defaults serve any target, so a new problem need only give what it knows better."""

    diagnose: Callable[[Assessment, Deviation], str] = general.diagnose
    checks: Callable[[str], tuple[str, ...]] = general.checks  # of a component, the quickest first
    inject: Inject = general.inject
    cards: tuple[str, ...] = ("deviation",)  # sections of the Turbine page
    # The severity, 1 to 3, and its reason, where the size alone does not set it.
    urgency: Callable[[Assessment, Deviation], tuple[int, str]] | None = None
    dated: bool = False  # its sentence is about the past already, and serves a later reader too
    # The signal that a finding is about, where its target does not say.
    column: Callable[[Deviation], str] = lambda found: found.target.column


def _behaviour(
    problem: Problem,
    diagnose: Callable[[Assessment, Deviation], str] = sentences.at_equal_power,
    inject: Inject = general.inject,
    count: bool = False,
) -> dict[Problem, ProblemType]:
    urgency = sentences.count_urgency if count else None
    kind = ProblemType(diagnose, lambda _: CHECKS[problem], inject, urgency=urgency, dated=count)
    return {problem: kind}


PROBLEMS = {
    Problem.HEAT: ProblemType(
        diagnose=lambda assessment, found: heat.diagnose(assessment, found).sentence,
        checks=heat_checks.checks,
        inject=heat.inject,
        cards=("measured", "load", "cooling", "headroom"),
    ),
    Problem.LIMIT: ProblemType(
        diagnose=limit.diagnose,
        checks=heat_checks.checks,
        inject=heat.inject,
        cards=("limit-evidence", "peers"),
        urgency=limit.urgency,
        dated=True,
    ),
    Problem.TRIPS: ProblemType(
        diagnose=trips.diagnose,
        checks=trips.checks,
        inject=heat.inject,
        cards=("limit-evidence", "peers"),
        urgency=trips.urgency,
        dated=True,
    ),
    Problem.SENSOR: ProblemType(
        diagnose=sensors.diagnose,
        checks=sensors.checks,
        inject=sensors.inject,
        urgency=sensors.urgency,
        dated=True,
    ),
    **_behaviour(Problem.STANDSTILL, sentences.standstill, injection.standstill, count=True),
    **_behaviour(Problem.STOPS, sentences.stops, injection.stops, count=True),
    **_behaviour(Problem.DERATING, sentences.derating, injection.derating, count=True),
    **_behaviour(Problem.UNDERPERFORMANCE, sentences.underperformance, injection.underperformance),
    **_behaviour(Problem.ANEMOMETER, sentences.anemometer),
    **_behaviour(Problem.YAW, sentences.yaw, injection.yaw),
    **_behaviour(Problem.PITCH, inject=injection.first_of_twins),
    **_behaviour(Problem.IMBALANCE, inject=injection.first_of_twins),
    **_behaviour(Problem.SPEED),
    **_behaviour(Problem.PRESSURE),
    **_behaviour(Problem.VIBRATION),
    Problem.ANOMALY: ProblemType(
        diagnose=anomaly.diagnose,
        checks=anomaly.checks,
        inject=anomaly.inject,
        cards=("deviation", "attribution"),
        dated=True,
        column=anomaly.main_signal,
    ),
    Problem.SILENT_TURBINE: ProblemType(checks=lambda _: silence.TURBINE_CHECKS),
    Problem.SILENT_FARM: ProblemType(checks=lambda _: silence.FARM_CHECKS),
    Problem.SILENT_SENSORS: ProblemType(checks=lambda _: silence.SENSOR_CHECKS),
}


def problem_type(problem: Problem) -> ProblemType:
    return PROBLEMS.get(problem, ProblemType())
