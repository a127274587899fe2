"""What a heat alarm means, in plain words: a hot part, or a faulty sensor.

Everything here works on any detector's bank, and reads nothing later than the day asked about.
"""

import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, worst
from analytics.alarms.episodes import episodes
from analytics.alarms.sizes import WEEK, Deviation, recent_mean
from analytics.alerts.problems import heat_checks
from analytics.alerts.problems.contract import (
    Finding,
    ProblemType,
    Readings,
)
from analytics.alerts.problems.general import Columns
from analytics.detectors.targets import Target
from analytics.farm import DAY, Farm, Signal
from analytics.farm.peers import farm_reference
from analytics.problems import Family, Problem
from analytics.words import day_in_words

LOOK_BACK = 150 * DAY  # before an alarm, for its onset
RISE_DAYS = (1, 4, 7, 14, 21, 30, 45, 60, 90, 150, 3650)  # how long a rise may have taken
ODDS = 20  # how much likelier one shape of rise must be, to count as proved
FEWEST_DAYS = 10
AGREEING = 0.3  # the share of a rise that another sensor must show

FIRST_DAYS = 28  # of those looked back on: the level before the rise
MOST = 0.75  # of the components

WARMS = {"generator": ("generator_bearing", "slip_ring")}  # a component, and those beside it


class Kind(StrEnum):
    OVERHEATING = "overheating"
    JUMP = "sensor jump"
    LONE_SENSOR = "one sensor alone"
    WHOLE_TURBINE = "whole turbine"


@dataclass(frozen=True)
class Diagnosis:
    kind: Kind
    signal: str  # the hottest of those in alarm
    size: float  # °C above expected
    since: date  # when it began, which is usually before the alarm
    sentence: str


@dataclass(frozen=True)
class Onset:
    """A level that leaves its past on `first` and reaches its new height on `last`."""

    first: pd.Timestamp
    last: pd.Timestamp
    sudden: bool


def diagnose(assessment: Assessment, found: Deviation) -> Diagnosis:
    """Of a temperature in alarm."""
    turbine, signal, component, size = (
        found.turbine,
        found.target.key,
        found.target.component,
        found.size,
    )
    today = pd.Timestamp(found.day, tz="UTC")
    sensors = assessment.target_keys(component, Problem.HEAT)
    alarms = {name: assessment.alarms(name).loc[:today, turbine] for name in sensors}
    began = episodes(worst(alarms.values()))[-1].start
    repairs = [
        event
        for event in assessment.farm.events
        if event.starts_baseline and event.concerns(turbine, component)
    ]
    # The step at an earlier repair is no part of this fault.
    repaired = [event.finish.floor("D") + DAY for event in repairs if event.finish < began]
    days = slice(max([began - LOOK_BACK, *repaired]), today)
    excess = pd.DataFrame({name: _excess(assessment, name, turbine, days) for name in sensors})
    rise = _fit_rise(excess[signal], began)
    kind, verdict = _verdict(assessment, turbine, excess, signal, rise)

    since = day_in_words(rise.first)
    if rise.sudden:
        course = f"after a jump on {since}"
    elif rise.last > today - WEEK:
        course = f"and has been rising since {since}"
    else:
        course = f"after a rise that began on {since}"
    evaluated = assessment.bank[signal].score.loc[:today, turbine].last_valid_index()
    if logged := [event.start for event in repairs if evaluated + DAY <= event.start < today + DAY]:
        verdict += (
            f" That was before the log's entry of {day_in_words(max(logged))}; the alarm "
            "stays until enough days since then can be evaluated."
        )
    seen = f"{found.target.title} is {found.target.quantity.in_words(size)}"
    sentence = f"{seen}, {course}. {verdict.strip()}"
    if size <= -1:  # a detector may alarm on any departure
        sentence = f"{seen}. Check the sensor first."
    return Diagnosis(kind, signal, size, rise.first.date(), sentence.strip())


def _excess(assessment: Assessment, signal: str, turbine: str, days: slice) -> pd.Series:
    """°C above the turbine's own model, less what its peers share; unsmoothed, to show a jump."""
    own = assessment.bank[signal].own.loc[days]
    own = own - own.head(FIRST_DAYS).median().fillna(0)
    return own[turbine] - farm_reference(own, assessment.farm)[turbine].fillna(0)


def _fit_rise(excess: pd.Series, began: pd.Timestamp) -> Onset:
    """The step or ramp that fits best by least squares, of those that start by `began`."""
    excess = excess.dropna()
    starts = excess.index[1:][excess.index[1:] <= began]
    if len(excess) < FEWEST_DAYS or starts.empty:
        return Onset(began, began, sudden=False)
    elapsed = (excess.index.to_numpy("M8[D]") - starts.to_numpy("M8[D]")[:, None]).astype(float)
    shapes = np.clip((elapsed + 1) / np.array(RISE_DAYS)[:, None, None], 0, 1)
    shapes -= shapes.mean(axis=2, keepdims=True)
    values = (excess - excess.mean()).to_numpy(float)
    explained = np.maximum(shapes @ values, 0) ** 2 / (shapes**2).sum(axis=2)
    errors = values @ values - explained
    noise = max(errors.min(), 1e-9) / len(values)
    # That a rise has ended must be proved, and that it took a single day more so.
    errors[:-1] += 2 * np.log(ODDS) * noise
    errors[0] += 2 * np.log(ODDS) * noise
    length, start = np.unravel_index(errors.argmin(), errors.shape)
    return Onset(starts[start], starts[start] + (RISE_DAYS[length] - 1) * DAY, bool(length == 0))


def _verdict(
    assessment: Assessment, turbine: str, excess: pd.DataFrame, signal: str, rise: Onset
) -> tuple[Kind, str]:
    """What the other sensors say. In doubt it is overheating, the costlier thing to miss."""
    farm, today = assessment.farm, excess.index[-1]
    hot = [
        worst(assessment.alarms(target.key) for target in each.targets).at[today, turbine]
        for each in assessment.components
    ]
    if sum(hot) >= max(3, MOST * len(hot)):
        return Kind.WHOLE_TURBINE, (
            "Most of this turbine is in alarm: check its outdoor temperature sensor, its power "
            "signal and the nacelle's ventilation."
        )
    before = excess.loc[: rise.first - DAY]
    risen = (excess.loc[rise.first :].apply(recent_mean) - before.median()).dropna()
    siblings = risen.drop(signal, errors="ignore")
    agreeing = siblings.index[siblings >= AGREEING * risen.get(signal, np.nan)]
    if len(agreeing):
        if len(agreeing) == 1:
            who = f"{farm.signal(agreeing[0]).title} agrees."
        elif len(agreeing) < len(siblings):
            who = f"{len(agreeing)} of its {len(siblings)} other sensors agree."
        else:
            who = "Its other sensors agree."
        return Kind.OVERHEATING, who + " Look for a failed fan or pump." * rise.sudden
    if rise.sudden:
        return Kind.JUMP, (
            "No other sensor confirms it, and wear does not come overnight: check the sensor "
            "first, then the cooling."
        )
    if twins := [name for name in siblings.index if _twins(farm.signal(signal), farm.signal(name))]:
        return Kind.LONE_SENSOR, (
            f"{farm.signal(twins[0]).title} normally moves with it and has not: check the sensor "
            "first, then look for a hot spot or an unbalanced phase."
        )
    local = "The heat is local: the component's other sensors show little of it."
    return Kind.OVERHEATING, local if len(siblings) else ""


def _twins(one: Signal, other: Signal) -> bool:
    """Numbered sensors of one thing, such as a winding's phases. Two bearings are two things."""
    titles = {re.sub(r"\d", "", each.title).lower() for each in (one, other)}
    return len(titles) == 1 and "bearing" not in f"{one.component} {one.title}".lower()


def inject(
    rows: pd.DataFrame, farm: Farm, target: Target, size: np.ndarray, load: np.ndarray
) -> Columns:
    """Heat every sensor of the component: by `size` °C at rated load, and half that at none."""
    heat = size * (1 + load) / 2
    return {
        sensor.name: rows[sensor.name] + heat * (1.8 if sensor.unit == "°F" else 1)
        for sensor in farm.monitored
        if sensor.component == target.component and sensor.name in rows
    }


def _warms(cause: Finding, effect: Finding) -> bool:
    """Whether `effect` is a smaller rise in a component that the cause's heat reaches."""
    return (
        effect.problem is Problem.HEAT
        and effect.component in WARMS.get(cause.component, ())
        and cause.relative_size >= effect.relative_size
        and cause.opened_in_time_for(effect)
    )


HEAT = ProblemType(
    problem=Problem.HEAT,
    family=Family.HEAT,
    diagnose=lambda assessment, found: diagnose(assessment, found).sentence,
    named_in_place=False,
    farm_shift=("cooler", "warmer"),
    checks=heat_checks.ANY_PART,
    checks_by_component=heat_checks.BY_COMPONENT,
    is_temperature=True,
    explains=_warms,
    cause_rank=40,
    heats_component=True,
    wears=True,
    inject=inject,
    cards=("measured", "load", "cooling", "headroom"),
    readings=Readings.WITH_EXPECTED,
)
