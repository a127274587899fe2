"""Signals that most of a farm has moved together. That is a notice, not an alert."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.alerts.problems.registry import problem_type
from analytics.detectors.targets import Target
from analytics.farm import DAY, day_label

SHIFT_DAYS = 14
LEAST_SHIFT = 0.5  # of a medium size: 2 °C for heat
SHIFT_SPREADS = 3.0
MOST = 0.75


@dataclass(frozen=True)
class FarmShift:
    component: str
    signal: str  # the one that has moved most
    size: float  # in the target's unit; negative if lower
    turbines: tuple[str, ...]
    sentence: str


def farm_shifts(assessment: Assessment, day: date) -> list[FarmShift]:
    """Find the components that most of a peer group have moved together, the largest move first.

    Detectors compare turbines with one another, so such a move raises no alarm.
    """
    farm, today = assessment.farm, day_label(day)
    found = []
    for group in dict.fromkeys(turbine.peer_group for turbine in farm.turbines):
        names = [turbine.name for turbine in farm.turbines if turbine.peer_group == group]
        for component in assessment.components:
            moves = {
                target.key: _shared_move(assessment, target, names, today)
                for target in component.targets
                if problem_type(target.problem).farm_shift
            }
            sizes = {name: float(move.median()) for name, move in moves.items() if len(move)}
            if sizes:
                signal = max(sizes, key=lambda name: abs(sizes[name]))
                size, moved = sizes[signal], tuple(moves[signal].index)
                target = assessment.target(signal)
                lower, higher = problem_type(target.problem).farm_shift
                sentence = (
                    f"{target.title} has run {target.quantity.amount(abs(size))} "
                    f"{higher if size > 0 else lower} than expected for two weeks on "
                    f"{len(moved)} of {len(names)} turbines. So many at once points to a shared "
                    "cause: unusual weather, a changed setting, or a fault that they all have."
                )
                found.append(FarmShift(component.name, signal, size, moved, sentence))
    return sorted(found, key=lambda shift: -abs(shift.size))


def _shared_move(
    assessment: Assessment, target: Target, turbines: list[str], today: pd.Timestamp
) -> pd.Series:
    """Measure how far each turbine of the move has left its training days; empty without one."""
    own = assessment.bank[target.key].own.loc[:today, turbines]
    lately = own.loc[today - (SHIFT_DAYS - 1) * DAY :]
    usual = own[assessment.bank.training.covers(own.index)].drop(lately.index, errors="ignore")
    enough_days = lately.count() >= SHIFT_DAYS / 2
    levels = usual.median()
    moves = (lately.median() - levels)[enough_days].dropna()
    needed, smallest = max(2, MOST * len(moves)), LEAST_SHIFT * target.quantity.medium
    if (moves.abs() >= smallest).sum() < needed:  # nearly always, and the rest is slow
        return moves.iloc[:0]
    # How far the farm moved together in training, over as many days.
    shared_by_day = (usual - levels).median(axis=1)
    usual_shifts = shared_by_day.rolling(SHIFT_DAYS, SHIFT_DAYS // 2).median()
    minimum = np.maximum(smallest, SHIFT_SPREADS * usual_shifts.std())
    direction = np.sign(moves.median())
    moved = moves[moves * direction >= minimum]
    return moved if len(moved) >= needed else moved.iloc[:0]
