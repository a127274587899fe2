"""Notices: what is worth telling, but opens no alert."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, WatchedComponent
from analytics.alarms.sizes import WEEK
from analytics.alerts.problems.registry import problem_type
from analytics.detectors.behaviour.power import ICING
from analytics.detectors.targets import Target
from analytics.farm import DAY, Period, day_label, labelled_day
from analytics.problems import Problem
from analytics.words import day_in_words

SHIFT_DAYS = 14
MINIMUM_SHIFT = 0.5  # of a medium size: 2 °C for heat
SHIFT_SIGMAS = 3.0
MOST = 0.75  # of a peer group's turbines

LOSS_DAYS = 7
MINIMUM_LOSS = 0.03  # of the week's energy
_CAUSES = {
    "lost_grid_kwh": "stood still together in wind. That points to the grid, a command or icing",
    "lost_curtailed_kwh": "were held below their power together. That points to curtailment",
}


@dataclass(frozen=True)
class DeadSensor:
    turbine: str
    signal: str
    since: date
    sentence: str


def dead_sensors(assessment: Assessment, day: date, signals: Iterable[str]) -> list[DeadSensor]:
    """Find the `signals` whose latest readings, within a week of `day`, were not believed."""
    today = day_label(day)
    found = []
    for signal in map(assessment.farm.signal, signals):
        valid, frozen, impossible = (
            assessment.survey.count(mask, signal.name).loc[:today]
            for mask in ("valid", "frozen", "impossible")
        )
        faulty = frozen + impossible > valid
        for turbine in faulty.columns[faulty.loc[today - WEEK :].any()]:
            has_readings = faulty[turbine] | (valid[turbine] > 0)
            days = _final_run(faulty[turbine][has_readings])
            if days.empty:
                continue
            first, last = days[0], days[-1]
            stuck = frozen.at[last, turbine] >= impossible.at[last, turbine]
            fault = "been frozen on one value" if stuck else "given impossible readings"
            sentence = (
                f"{signal.title} on {turbine} has {fault} since {day_in_words(first)}, and is "
                "left out. Check the sensor."
            )
            found.append(DeadSensor(turbine, signal.name, labelled_day(first), sentence))
    return found


def _final_run(flags: pd.Series) -> pd.Index:
    """Give the days from which the flag stays true to the end."""
    true_ever_since = flags[::-1].cummin()[::-1]
    return flags.index[true_ever_since]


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
            if shift := _largest_shift(assessment, component, names, today):
                found.append(shift)
    return sorted(found, key=lambda shift: -abs(shift.size))


def _largest_shift(
    assessment: Assessment, component: WatchedComponent, turbines: list[str], today: pd.Timestamp
) -> FarmShift | None:
    """Describe the component's signal that has moved most. None if none has moved."""
    moves = {
        target.key: _shared_move(assessment, target, turbines, today)
        for target in component.targets
        if problem_type(target.problem).farm_shift
    }
    sizes = {name: float(move.median()) for name, move in moves.items() if len(move)}
    if not sizes:
        return None
    signal = max(sizes, key=lambda name: abs(sizes[name]))
    size, moved = sizes[signal], tuple(moves[signal].index)
    target = assessment.target(signal)
    lower, higher = problem_type(target.problem).farm_shift
    sentence = (
        f"{target.title} has run {target.quantity.amount(abs(size))} "
        f"{higher if size > 0 else lower} than expected for two weeks on "
        f"{len(moved)} of {len(turbines)} turbines. So many at once points to a shared "
        "cause: unusual weather, a changed setting, or a fault that they all have."
    )
    return FarmShift(component.name, signal, size, moved, sentence)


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
    needed, smallest = max(2, MOST * len(moves)), MINIMUM_SHIFT * target.quantity.medium
    if (moves.abs() >= smallest).sum() < needed:  # nearly always, and the rest is slow
        return moves.iloc[:0]
    # How far the farm moved together in training, over as many days.
    shared_by_day = (usual - levels).median(axis=1)
    usual_shifts = shared_by_day.rolling(SHIFT_DAYS, SHIFT_DAYS // 2).median()
    minimum = np.maximum(smallest, SHIFT_SIGMAS * usual_shifts.std())
    direction = np.sign(moves.median())
    moved = moves[moves * direction >= minimum]
    return moved if len(moved) >= needed else moved.iloc[:0]


def farm_wide_losses(sums: Mapping[str, pd.DataFrame], day: date) -> list[str]:
    """Tell what the whole farm lost together in the week that ends on `day`.

    `sums` holds columns of the production table, as days by turbines.
    """
    week = Period.ending(day, LOSS_DAYS)
    total = {
        name: sums[name][week.covers(sums[name].index)].sum(axis=None)
        for name in ("energy_kwh", *_CAUSES)
    }
    return [
        f"The farm lost {total[name] / 1000:,.1f} MWh in the week to {day_in_words(day)}, while "
        f"most turbines {cause}."
        for name, cause in _CAUSES.items()
        if total[name] > MINIMUM_LOSS * max(total["energy_kwh"], 0)
    ]


def icing(assessment: Assessment, day: date) -> list[str]:
    """Tell of the days, in the week that ends on `day`, on which most power curves were far low."""
    found = []
    for key in assessment.target_keys(problem=Problem.UNDERPERFORMANCE):
        own = assessment.bank[key].own
        own = own[Period.ending(day, LOSS_DAYS).covers(own.index)]
        shared = own.median(axis=1)[own.count(axis=1) > 1]
        low = shared[shared < -ICING]
        if len(low) > 1:
            found.append(
                f"Most turbines made about {-low.median():.0f}% less than their power curves on "
                f"{len(low)} days of the week to {day_in_words(day)}. That points to icing or "
                "unusual weather."
            )
    return found
