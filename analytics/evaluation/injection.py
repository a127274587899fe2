"""Overheating planted in a farm's own healthy data, to learn what a threshold would catch."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.base import Frozen
from analytics.detectors.bank import IndicatorBank
from analytics.detectors.contract import AnyDetector, Model, Residuals
from analytics.errors import WindwatchError
from analytics.evaluation.windows import explained
from analytics.farm import DAY, Farm, Period, Role
from analytics.progress import Progress, silent

SIZES = (2, 4, 8, 16)  # °C at rated load when fully grown; half of it at no load
SPEEDS = {"fast": 30, "slow": 90}  # days to grow
KEPT_RESIDUALS = 400  # series held in memory between runs
ENOUGH = 0.75  # the share of trials that must be caught
FEWEST_TURBINES = 4  # that each component is tried on, if the farm has them


@dataclass(frozen=True)
class InjectedFault:
    """Where and when a fault is planted."""

    turbine: str
    component: str
    period: Period


class Trial(Frozen):
    """One planted fault. By sensor: the highest threshold that would have raised an alarm,
    with the fault and without it. So any threshold can be evaluated without planting again."""

    turbine: str
    component: str
    speed: str
    size: float
    planted: dict[str, float]
    untouched: dict[str, float]


class Sensitivity(Frozen):
    data_until: date
    trials: tuple[Trial, ...]

    def smallest(
        self, component: str, speed: str, thresholds: Mapping[str, pd.Series]
    ) -> float | None:
        """The least size of which three trials in four are caught, as is every larger size.

        A trial that would have been in alarm anyway does not count. Infinite if no size is
        caught, and None without trials. `thresholds` are by signal, then turbine.
        """
        caught: dict[float, list[bool]] = {}
        for trial in self.trials:
            limits = {s: thresholds[s][trial.turbine] for s in trial.planted if s in thresholds}
            if (trial.component, trial.speed) == (component, speed) and not any(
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


def plant(
    farm: Farm, rated_kw: Mapping[str, float | None], plots: Sequence[InjectedFault], size: float
) -> Farm:
    """The farm, with heat that grows evenly to `size` on every sensor of each plot's component."""
    power = farm.main(Role.POWER)
    sensors = {component.name: component.sensors for component in farm.components}

    def read(turbine: str, columns: Sequence[str], period: Period) -> pd.DataFrame:
        rows = farm.reader(
            turbine, list(dict.fromkeys([*columns, *([power.name] if power else [])])), period
        )
        load = 1.0
        if power and (rated := rated_kw.get(turbine)):
            load = (power.in_standard_unit(rows[power.name]) / rated).clip(0, 1).fillna(0)
        heated = {}
        for plot in (plot for plot in plots if plot.turbine == turbine):
            growth = (rows.index - plot.period.start) / (plot.period.length * DAY)
            heat = size * np.where(plot.period.holds(rows.index), growth, 0) * (1 + load) / 2
            for sensor in (s for s in sensors[plot.component] if s.name in columns):
                heated[sensor.name] = rows[sensor.name] + heat * (1.8 if sensor.unit == "°F" else 1)
        return pd.DataFrame({name: heated.get(name, rows[name]) for name in columns}, rows.index)

    return replace(farm, reader=read)


def plan(assessment: Assessment, days: int) -> Iterator[list[InjectedFault]]:
    """Rounds of plots that together try each component on several turbines.

    At no time has a turbine or a component two faults.
    """
    farm, training = assessment.farm, assessment.bank.training
    components = [component.name for component in assessment.components]
    turbines = farm.turbine_names[: max(len(components), FEWEST_TURBINES)]
    # Each turn pairs every turbine with another component, and takes the next free days.
    turns = max(len(components), len(turbines))
    slots = (farm.span.last - training.last).days // days
    for first in range(0, turns * (slots > 0), max(slots, 1)):
        plots = []
        for slot, turn in enumerate(range(first, min(first + slots, turns))):
            period = Period.ending(farm.span.last - timedelta(days=slot * days), days)
            for place, component in enumerate(components):
                if (paired := (place + turn) % turns) < len(turbines):
                    plots.append(InjectedFault(turbines[paired], component, period))
        if fair := [plot for plot in plots if _is_fair(assessment, plot)]:
            yield fair


def measure_sensitivity(
    assessment: Assessment,
    detector: AnyDetector,
    model: Model,
    residuals: Residuals,
    progress: Progress = silent,
) -> Sensitivity:
    """Plant every size and speed, and run the fitted detector on the changed data."""
    farm = assessment.farm
    runs = [
        (speed, plots, size)
        for speed, days in SPEEDS.items()
        for plots in plan(assessment, days)
        for size in SIZES
    ]
    if not runs:
        raise WindwatchError(
            f"Planting needs {SPEEDS['fast']} healthy, producing days after the training period "
            f"({model.period}). Import more data, or fit on a period that ends earlier."
        )
    samples = lru_cache(KEPT_RESIDUALS // len(farm.turbines))(residuals.samples)
    trials, stored = [], Residuals(samples, cache(residuals.days))
    for done, (speed, plots, size) in enumerate(runs):
        progress(done / len(runs), f"Planting {speed} faults of {size} °C")
        heated = plant(farm, model.rated_kw, plots, size)
        bank = _detect_again(detector, model, heated, plots, stored)
        for plot in plots:
            sensors = assessment.target_keys(plot.component)
            with_fault, without = (_peaks(each, sensors, plot) for each in (bank, assessment.bank))
            both = with_fault.keys() & without.keys()
            trials.append(
                Trial(
                    turbine=plot.turbine,
                    component=plot.component,
                    speed=speed,
                    size=size,
                    planted={signal: with_fault[signal] for signal in sorted(both)},
                    untouched={signal: without[signal] for signal in sorted(both)},
                )
            )
    return Sensitivity(data_until=farm.span.last, trials=tuple(trials))


def _detect_again(
    detector: AnyDetector,
    model: Model,
    farm: Farm,
    plots: Sequence[InjectedFault],
    stored: Residuals,
) -> IndicatorBank:
    days = Period(min(plot.period.first for plot in plots), farm.span.last)
    changed = {plot.turbine for plot in plots}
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


def _is_fair(assessment: Assessment, plot: InjectedFault) -> bool:
    """Healthy by the log, and evaluated on half of the days when the fault is largest."""
    days = plot.period.days
    evaluated = max(
        assessment.evaluated(signal).loc[days[-10:], plot.turbine].sum()
        for signal in assessment.target_keys(plot.component)
    )
    return (
        evaluated >= 5 and not explained(assessment.farm, plot.turbine, plot.component, days).any()
    )


def _peaks(bank: IndicatorBank, signals: list[str], plot: InjectedFault) -> dict[str, float]:
    peaks = {}
    for signal in signals:
        lasting = bank[signal].score[plot.turbine].dropna().rolling(bank.rule.persistence).min()
        if np.isfinite(peak := lasting[plot.period.holds(lasting.index)].max()):
            peaks[signal] = round(float(peak), 3)
    return peaks
