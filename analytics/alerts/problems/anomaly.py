"""What the autoencoder sees: the signals that account for it, and who else may explain them."""

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.alarms.sizes import Deviation
from analytics.detectors.autoencoder.attribution import Contribution, contributions
from analytics.detectors.targets import Target
from analytics.farm import DAY, Farm, Role, Signal
from analytics.farm.units import TO_STANDARD, standard_unit
from analytics.problems import Family, Problem

MOST_NAMED = 3
_POWER_CURVE = {Role.POWER, Role.POSSIBLE_POWER, Role.WIND_SPEED, Role.CURRENT, Role.TORQUE}
_SPEEDS = {Role.ROTOR_SPEED, Role.GENERATOR_SPEED, Role.TORQUE}
MOVED_BY = {
    Problem.UNDERPERFORMANCE: _POWER_CURVE,
    Problem.ANEMOMETER: {Role.WIND_SPEED, Role.POSSIBLE_POWER},
    Problem.DERATING: {*_POWER_CURVE, *_SPEEDS, Role.PITCH, Role.POWER_LIMIT},
    Problem.PITCH: {Role.PITCH},
    Problem.YAW: {Role.ANGLE},
    Problem.SPEED: _SPEEDS,
    Problem.IMBALANCE: {Role.CURRENT, Role.VOLTAGE},
}
"""The roles of the signals that a problem moves, beside its own."""


def moves(target: Target, signal: Signal) -> bool:
    """Whether an alarm of another family's target explains an error in this signal."""
    if target.problem.family in (Family.HEAT, Family.CONDITION):
        return signal.role is Role.TEMPERATURE and signal.component == target.component
    own = (target.column or target.key) == signal.name
    return own or signal.role in MOVED_BY.get(target.problem, ())


def leading(found: list[Contribution]) -> list[Contribution]:
    """Those with at least half of the largest share."""
    return [each for each in found if each.share >= found[0].share / 2]


def main_signal(found: Deviation) -> str:
    return next((each.signal for each in contributions(found.details)), "")


def error_in_words(farm: Farm, signal: Signal, error: float) -> str:
    """Such as "4.2 °C above expected"."""
    unit = standard_unit(signal.unit)
    amount = np.format_float_positional(abs(error), 2, fractional=False, trim="-")
    amount += " " * (unit not in ("", "°", "%")) + unit
    if signal.role is Role.COUNTER:
        amount += f" per {farm.step / DAY * 1440:g} minutes"
    return f"{amount} {'below' if error < 0 else 'above'} expected"


def diagnose(assessment: Assessment, found: Deviation) -> str:
    farm, named = assessment.farm, leading(contributions(found.details))
    parts = [
        f"{signal.title} is {error_in_words(farm, signal, each.error)}"
        for each in named[:MOST_NAMED]
        for signal in [farm.signal(each.signal)]
    ]
    more = f" (and {len(named) - MOST_NAMED} more)" * (len(named) > MOST_NAMED)
    size = found.target.quantity.amount(found.size)
    return f"{', '.join(parts)}{more}, given the other signals. The anomaly score is {size}."


def checks(component: str) -> tuple[str, ...]:
    return (
        "The first signal named, against a second measurement or a neighbouring turbine",
        "The status log, and any change of settings or software on the day it began",
        "The part that the signal measures. If the change is intended, fit the model again",
    )


def inject(
    rows: pd.DataFrame, farm: Farm, target: Target, size: np.ndarray, load: np.ndarray
) -> dict[str, pd.Series]:
    """The power reads too high, and no other signal follows it."""
    return {
        name: rows[name] + size * target.scale / TO_STANDARD.get(farm.signal(name).unit, (1, 0))[0]
        for name in target.sources
        if name in rows
    }
