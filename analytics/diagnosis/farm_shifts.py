"""Temperatures that most of a farm has moved together. That is a notice, not an alert."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.farm import DAY
from analytics.problems import Problem

SHIFT_DAYS = 14
LEAST_SHIFT = 2.0  # °C
SHIFT_SPREADS = 3.0
MOST = 0.75


@dataclass(frozen=True)
class FarmShift:
    component: str
    signal: str  # the one that has moved most
    size: float  # °C; negative if cooler
    turbines: tuple[str, ...]
    sentence: str


def farm_shifts(assessment: Assessment, day: date) -> list[FarmShift]:
    """Components that most of a peer group have moved together, the largest move first.

    Detectors compare turbines with one another, so such a move raises no alarm.
    """
    farm, today = assessment.farm, pd.Timestamp(day, tz="UTC")
    found = []
    for group in dict.fromkeys(turbine.peer_group for turbine in farm.turbines):
        names = [turbine.name for turbine in farm.turbines if turbine.peer_group == group]
        for component in assessment.components:
            moves = {
                name: _shared_move(assessment, assessment.bank[name].own.loc[:today, names], today)
                for name in assessment.target_keys(component.name, Problem.HEAT)
            }
            sizes = {name: float(move.median()) for name, move in moves.items() if len(move)}
            if sizes:
                signal = max(sizes, key=lambda name: abs(sizes[name]))
                size, moved = sizes[signal], tuple(moves[signal].index)
                sentence = (
                    f"{farm.signal(signal).title} has run {abs(size):.1f} °C "
                    f"{'warmer' if size > 0 else 'cooler'} than expected for two weeks on "
                    f"{len(moved)} of {len(names)} turbines. So many at once points to a shared "
                    "cause: unusual weather, a changed setting, or a fault that they all have."
                )
                found.append(FarmShift(component.name, signal, size, moved, sentence))
    return sorted(found, key=lambda shift: -abs(shift.size))


def _shared_move(assessment: Assessment, own: pd.DataFrame, today: pd.Timestamp) -> pd.Series:
    """°C that each turbine of the move has left its training days by; empty without a move."""
    lately = own.loc[today - (SHIFT_DAYS - 1) * DAY :]
    usual = own[assessment.bank.training.holds(own.index)].drop(lately.index, errors="ignore")
    moves = (lately.median() - usual.median())[lately.count() >= SHIFT_DAYS / 2].dropna()
    spread = (usual - usual.median()).median(axis=1).rolling(SHIFT_DAYS, SHIFT_DAYS // 2).median()
    least = np.maximum(LEAST_SHIFT, SHIFT_SPREADS * spread.std())
    moved = moves[moves * np.sign(moves.median()) >= least]
    return moved if len(moved) >= max(2, MOST * len(moves)) else moved.iloc[:0]
