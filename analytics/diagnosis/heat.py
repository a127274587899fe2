"""What an alarm means, in plain words: a hot part, a faulty sensor, or a shift of the whole farm.

Everything here works on any detector's bank, and reads nothing later than the day asked about.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment, worst
from analytics.alarms.episodes import episodes
from analytics.alarms.findings import RECENT_DAYS, WEEK
from analytics.detectors.reference import farm_reference
from analytics.farm import DAY, Signal

FAR_TOO_COLD = 12.0  # °C
LOOK_BACK = 150 * DAY  # before an alarm, for its onset
RISE_DAYS = (1, 4, 7, 14, 21, 30, 45, 60, 90, 150, 3650)  # how long a rise may have taken
ODDS = 20  # how much likelier one shape of rise must be, to count as proved
FEWEST_DAYS = 10
AGREEING = 0.3  # the share of a rise that another sensor must show

SHIFT_DAYS = 14
LEAST_SHIFT = 2.0  # °C
SHIFT_SPREADS = 3.0
MOST = 0.75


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
class FarmShift:
    component: str
    signal: str  # the one that has moved most
    size: float  # °C; negative if cooler
    turbines: tuple[str, ...]
    sentence: str


@dataclass(frozen=True)
class DeadSensor:
    turbine: str
    signal: str
    since: date
    sentence: str


@dataclass(frozen=True)
class Onset:
    """A level that leaves its past on `first` and reaches its new height on `last`."""

    first: pd.Timestamp
    last: pd.Timestamp
    sudden: bool


def diagnose(assessment: Assessment, turbine: str, component: str, day: date) -> Diagnosis | None:
    """None unless the component is in alarm on `day`."""
    today = pd.Timestamp(day, tz="UTC")
    sensors = assessment.sensors(component)
    alarms = {name: assessment.alarms(name).loc[:today, turbine] for name in sensors}
    sizes = {
        name: _recent(assessment.bank[name].size.loc[:today, turbine])
        for name, alarm in alarms.items()
        if alarm.get(today, False)
    }
    if not sizes:
        return None
    signal = max(sizes, key=lambda name: sizes[name])
    began = episodes(worst(alarms.values()))[-1].start
    repairs = [
        event
        for event in assessment.farm.events
        if event.starts_baseline and event.concerns(turbine, component)
    ]
    # The step at an earlier repair is no part of this fault.
    mended = [event.finish.floor("D") + DAY for event in repairs if event.finish < began]
    days = slice(max([began - LOOK_BACK, *mended]), today)
    excess = pd.DataFrame({name: _excess(assessment, name, turbine, days) for name in sensors})
    rise = _fit_rise(excess[signal], began)
    kind, verdict = _verdict(assessment, turbine, excess, signal, rise)

    since = _in_words(rise.first, today)
    if rise.sudden:
        course = f"after a jump on {since}"
    elif rise.last > today - WEEK:
        course = f"and has been rising since {since}"
    else:
        course = f"after a rise that began on {since}"
    evaluated = assessment.bank[signal].score.loc[:today, turbine].last_valid_index()
    if logged := [event.start for event in repairs if evaluated + DAY <= event.start < today + DAY]:
        verdict += (
            f" That was before the log's entry of {_in_words(max(logged), today)}; the alarm "
            "stays until enough days since then can be evaluated."
        )
    title = assessment.farm.signal(signal).title
    sentence = f"{title} is {sizes[signal]:.1f} °C above expected, {course}. {verdict.strip()}"
    if sizes[signal] <= -1:  # a detector may alarm on any departure
        sentence = f"{title} is {-sizes[signal]:.1f} °C below expected. Check the sensor first."
    return Diagnosis(kind, signal, sizes[signal], rise.first.date(), sentence.strip())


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
                for name in assessment.sensors(component.name)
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


def dead_sensors(assessment: Assessment, day: date, signals: Iterable[str]) -> list[DeadSensor]:
    """Those of `signals` whose latest readings, within a week of `day`, were not believed."""
    today = pd.Timestamp(day, tz="UTC")
    found = []
    for signal in map(assessment.farm.signal, signals):
        valid, frozen, impossible = (
            assessment.survey.count(mask, signal.name).loc[:today]
            for mask in ("valid", "frozen", "impossible")
        )
        faulty = frozen + impossible > valid
        for turbine in faulty.columns[faulty.loc[today - WEEK :].any()]:
            spell = faulty[turbine][faulty[turbine] | (valid[turbine] > 0)]  # days with readings
            spell = spell[spell[::-1].cummin()[::-1]].index
            if len(spell):
                stuck = frozen.at[spell[-1], turbine] >= impossible.at[spell[-1], turbine]
                sentence = (
                    f"{signal.title} on {turbine} has "
                    f"{'been frozen on one value' if stuck else 'given impossible readings'} since "
                    f"{_in_words(spell[0], today)}, and is left out. Check the sensor."
                )
                found.append(DeadSensor(turbine, signal.name, spell[0].date(), sentence))
    return found


def cold_sensors(assessment: Assessment, day: date) -> list[str]:
    """Those that have read far too low all week, and so could not show heat."""
    today, found = pd.Timestamp(day, tz="UTC"), []
    for signal in map(assessment.farm.signal, assessment.signals):
        week = assessment.bank[signal.name].size.loc[today - WEEK + DAY : today]
        found += [
            f"{signal.title} on {turbine} reads {-week[turbine].median():.0f} °C below expected, "
            "which would hide heat. Check the sensor, or log the work that was done."
            for turbine in week.columns[(week.max() < -FAR_TOO_COLD) & (week.count() >= 3)]
        ]
    return found


def _excess(assessment: Assessment, signal: str, turbine: str, days: slice) -> pd.Series:
    """°C above the turbine's own model, less what its peers share; unsmoothed, to show a jump."""
    own = assessment.bank[signal].own.loc[days]
    own = own - own.head(2 * SHIFT_DAYS).median().fillna(0)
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
        worst(assessment.alarms(sensor.name) for sensor in each.sensors).at[today, turbine]
        for each in assessment.components
    ]
    if sum(hot) >= max(3, MOST * len(hot)):
        return Kind.WHOLE_TURBINE, (
            "Most of this turbine is in alarm: check its outdoor temperature sensor, its power "
            "signal and the nacelle's ventilation."
        )
    before = excess.loc[: rise.first - DAY]
    risen = (excess.loc[rise.first :].apply(_recent) - before.median()).dropna()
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


def _shared_move(assessment: Assessment, own: pd.DataFrame, today: pd.Timestamp) -> pd.Series:
    """°C that each turbine of the move has left its training days by; empty without a move."""
    lately = own.loc[today - (SHIFT_DAYS - 1) * DAY :]
    usual = own[assessment.bank.training.holds(own.index)].drop(lately.index, errors="ignore")
    moves = (lately.median() - usual.median())[lately.count() >= SHIFT_DAYS / 2].dropna()
    spread = (usual - usual.median()).median(axis=1).rolling(SHIFT_DAYS, SHIFT_DAYS // 2).median()
    least = np.maximum(LEAST_SHIFT, SHIFT_SPREADS * spread.std())
    moved = moves[moves * np.sign(moves.median()) >= least]
    return moved if len(moved) >= max(2, MOST * len(moves)) else moved.iloc[:0]


def _recent(values: pd.Series) -> float:
    return float(values.dropna().tail(RECENT_DAYS).mean())


def _in_words(day: pd.Timestamp, today: pd.Timestamp) -> str:
    return f"{day.day} {day:%B}" + f" {day.year}" * (day.year != today.year)
