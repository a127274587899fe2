"""Faults injected into a farm's own healthy data, to learn what a threshold would catch."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.base import Frozen
from analytics.detectors.bank import IndicatorBank
from analytics.detectors.contract import AnyDetector, Model, Residuals
from analytics.detectors.targets import Quantity, Target, temperature_target
from analytics.diagnosis.registry import problem_type
from analytics.errors import WindwatchError
from analytics.evaluation.windows import explained
from analytics.farm import DAY, Farm, Period, Role
from analytics.problems import Problem
from analytics.progress import Progress, silent

MULTIPLES = (0.5, 1, 2, 4)  # of a size of medium severity, when fully grown
SPEEDS = {"fast": 30, "slow": 90}  # days to grow
KEPT_RESIDUALS = 400  # series held in memory between runs
ENOUGH = 0.75  # the share of trials that must be caught
FEWEST_TURBINES = 4  # that each component is tried on, if the farm has them


def fault_sizes(quantity: Quantity) -> list[float]:
    return [multiple * quantity.medium for multiple in MULTIPLES]


class FaultType(NamedTuple):
    component: str
    problem: Problem = Problem.HEAT
    quantity: Quantity = Quantity()

    @classmethod
    def of(cls, source: "Target | Trial") -> "FaultType":
        return cls(source.component, source.problem, source.quantity)


@dataclass(frozen=True)
class InjectedFault:
    """Where and when a fault is injected."""

    turbine: str
    component: str
    period: Period


class Trial(Frozen):
    """One injected fault. By target: the highest threshold that would have raised an alarm,
    with the fault and without it. So any threshold can be evaluated without injecting again."""

    turbine: str
    component: str
    problem: Problem = Problem.HEAT  # trials that were stored without these two are of heat
    quantity: Quantity = Quantity()
    speed: str
    size: float
    planted: dict[str, float]  # with the fault
    untouched: dict[str, float]


class Sensitivity(Frozen):
    data_until: date
    trials: tuple[Trial, ...]

    def of(self, kind: FaultType) -> list[Trial]:
        return [trial for trial in self.trials if FaultType.of(trial) == kind]

    def smallest(
        self, kind: FaultType | str, speed: str, thresholds: Mapping[str, pd.Series]
    ) -> float | None:
        """The least size of which three trials in four are caught, as is every larger size.

        A trial that would have been in alarm anyway does not count. Infinite if no size is
        caught, and None without trials. `thresholds` are by target, then turbine. A
        component's name as `kind` means its overheating.
        """
        caught: dict[float, list[bool]] = {}
        for trial in self.of(FaultType(kind) if isinstance(kind, str) else kind):
            limits = {s: thresholds[s][trial.turbine] for s in trial.planted if s in thresholds}
            if trial.speed == speed and not any(
                trial.untouched[signal] > limit for signal, limit in limits.items()
            ):
                seen = any(trial.planted[signal] > limit for signal, limit in limits.items())
                caught.setdefault(trial.size, []).append(seen)
        smallest = np.inf if caught else None
        for size in sorted(caught, reverse=True):
            if np.mean(caught[size]) < ENOUGH:
                break
            smallest = size
        return smallest


def fault_types(targets: Iterable[Target]) -> dict[FaultType, list[Target]]:
    """Each type of fault that a model could see, with the targets that it moves."""
    found: dict[FaultType, list[Target]] = {}
    for target in targets:
        found.setdefault(FaultType.of(target), []).append(target)
    return found


def inject(
    farm: Farm,
    rated_kw: Mapping[str, float | None],
    faults: Sequence[InjectedFault],
    size: float,
    targets: Sequence[Target] | None = None,
) -> Farm:
    """The farm, with faults that grow evenly to `size`, in the targets' unit.

    A fault moves those `targets` that are on its component; by default, the temperatures.
    """
    power = farm.main(Role.POWER)
    moved = [*map(temperature_target, farm.monitored)] if targets is None else targets

    def read(turbine: str, columns: Sequence[str], period: Period) -> pd.DataFrame:
        rows = farm.reader(
            turbine, list(dict.fromkeys([*columns, *([power.name] if power else [])])), period
        )
        load = np.ones(len(rows))
        if power and (rated := rated_kw.get(turbine)):
            load = (
                (power.in_standard_unit(rows[power.name]) / rated).clip(0, 1).fillna(0).to_numpy()
            )
        for fault in (each for each in faults if each.turbine == turbine):
            growth = (rows.index - fault.period.start) / (fault.period.length * DAY)
            sizes = size * np.where(fault.period.holds(rows.index), growth, 0)
            # All start from the same rows, so a column that two targets share is moved once.
            changed: dict[str, pd.Series] = {}
            for target in (each for each in moved if each.component == fault.component):
                changed |= problem_type(target.problem).inject(rows, farm, target, sizes, load)
            rows = pd.DataFrame(dict(rows.items()) | changed, rows.index)
        return rows[list(columns)]

    return replace(farm, reader=read)


def plan(
    assessment: Assessment, targets: Sequence[Target], days: int
) -> Iterator[list[InjectedFault]]:
    """Rounds of faults that together try each of the targets' components on several turbines.

    At no time has a turbine or a component two faults.
    """
    farm, training = assessment.farm, assessment.bank.training
    components = list(dict.fromkeys(target.component for target in targets))
    turbines = farm.turbine_names[: max(len(components), FEWEST_TURBINES)]
    # Each turn pairs every turbine with another component, and takes the next free days.
    turns = max(len(components), len(turbines))
    slots = (farm.span.last - training.last).days // days
    for first in range(0, turns * (slots > 0), max(slots, 1)):
        faults = []
        for slot, turn in enumerate(range(first, min(first + slots, turns))):
            period = Period.ending(farm.span.last - timedelta(days=slot * days), days)
            for place, component in enumerate(components):
                if (paired := (place + turn) % turns) < len(turbines):
                    faults.append(InjectedFault(turbines[paired], component, period))
        if valid := [each for each in faults if _is_valid(assessment, each, targets)]:
            yield valid


def measure_sensitivity(
    assessment: Assessment,
    detector: AnyDetector,
    model: Model,
    residuals: Residuals,
    progress: Progress = silent,
) -> Sensitivity:
    """Inject every size and speed, and run the fitted detector on the changed data."""
    farm = assessment.farm
    alike: dict[tuple[Problem, Quantity], list[Target]] = {}
    for target in assessment.targets:
        alike.setdefault((target.problem, target.quantity), []).append(target)
    runs = [
        (problem, quantity, speed, faults, size)
        for (problem, quantity), targets in alike.items()
        for speed, days in SPEEDS.items()
        for faults in plan(assessment, targets, days)
        for size in fault_sizes(quantity)
    ]
    if not runs:
        raise WindwatchError(
            f"Injecting faults needs {SPEEDS['fast']} healthy, producing days after the training "
            f"period ({model.period}). Import more data, or fit on a period that ends earlier."
        )
    samples = lru_cache(KEPT_RESIDUALS // len(farm.turbines))(residuals.samples)
    trials, stored = [], Residuals(samples, cache(residuals.days))
    for done, (problem, quantity, speed, faults, size) in enumerate(runs):
        progress(done / len(runs), f"Injecting {speed} faults of {quantity.amount(size)}")
        targets = alike[problem, quantity]
        faulty = inject(farm, model.rated_kw, faults, size, targets)
        bank = _detect_again(detector, model, faulty, faults, stored)
        for fault in faults:
            keys = [target.key for target in targets if target.component == fault.component]
            with_fault, without = (_peaks(each, keys, fault) for each in (bank, assessment.bank))
            both = sorted(with_fault.keys() & without.keys())
            trials.append(
                Trial(
                    turbine=fault.turbine,
                    component=fault.component,
                    problem=problem,
                    quantity=quantity,
                    speed=speed,
                    size=size,
                    planted={key: with_fault[key] for key in both},
                    untouched={key: without[key] for key in both},
                )
            )
    return Sensitivity(data_until=farm.span.last, trials=tuple(trials))


def _detect_again(
    detector: AnyDetector,
    model: Model,
    farm: Farm,
    faults: Sequence[InjectedFault],
    stored: Residuals,
) -> IndicatorBank:
    days = Period(min(fault.period.first for fault in faults), farm.span.last)
    changed = {fault.turbine for fault in faults}
    tables = {turbine: detector.residuals(model, farm, turbine, days) for turbine in changed}

    def by_day(turbine: str) -> pd.DataFrame:
        if turbine not in tables:
            return stored.days(turbine)
        redone = detector.by_day(model, farm, turbine, tables[turbine])
        return pd.concat([stored.days(turbine).loc[: days.start - DAY], redone])

    def samples(signal: str, member: str) -> pd.DataFrame:
        values = stored(signal, member).copy()
        for turbine, table in tables.items():
            values.loc[days.start :, turbine] = table[signal, member].to_numpy(float)
        return values

    return detector.indicators(model, farm, Residuals(samples, by_day))


def _is_valid(assessment: Assessment, fault: InjectedFault, targets: Sequence[Target]) -> bool:
    """Healthy by the log, and evaluated on half of the days when the fault is largest."""
    days = fault.period.days
    evaluated = max(
        assessment.evaluated(target.key).loc[days[-10:], fault.turbine].sum()
        for target in targets
        if target.component == fault.component
    )
    return (
        evaluated >= 5
        and not explained(assessment.farm, fault.turbine, fault.component, days).any()
    )


def _peaks(bank: IndicatorBank, signals: list[str], fault: InjectedFault) -> dict[str, float]:
    peaks = {}
    for signal in signals:
        lasting = bank[signal].score[fault.turbine].dropna().rolling(bank.rule.persistence).min()
        if np.isfinite(peak := lasting[fault.period.holds(lasting.index)].max()):
            peaks[signal] = round(float(peak), 3)
    return peaks
