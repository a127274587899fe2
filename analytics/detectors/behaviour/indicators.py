"""Every target's indicator, from the turbines' daily tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.detectors.bank import Indicator
from analytics.detectors.behaviour import chart, hourly, neighbours, operation, power
from analytics.detectors.behaviour.model import BehaviourModel, Watched
from analytics.detectors.contract import Checkpoint
from analytics.detectors.renewals import Calendar, calendar
from analytics.detectors.resuming import Resumed, joined, part_of
from analytics.detectors.targets import Target
from analytics.farm import Farm
from analytics.farm.peers import nan_median
from analytics.farm.tables import stacked
from analytics.problems import Problem

USUAL_COUNT = 1.5  # times a count's 90th percentile in training: a night mode is no fault


class Chart(NamedTuple):
    days: int  # evaluated, of the trailing median
    least: float  # the lowest default threshold, in the target's unit


CHARTS = {
    Problem.UNDERPERFORMANCE: Chart(13, 3.2),
    Problem.PITCH: Chart(7, 0.4),
    Problem.YAW: Chart(11, 5.0),
    Problem.SPEED: Chart(13, 1.0),
    Problem.IMBALANCE: Chart(9, 1.0),
    Problem.PRESSURE: Chart(9, 8.0),
    Problem.VIBRATION: Chart(9, 20.0),
}
LEAST_COUNT = {Problem.STANDSTILL: 18.0, Problem.STOPS: 9.5, Problem.DERATING: 6.0}


@dataclass(frozen=True)
class _Scored:
    """One target in one peer group: days by turbines, and the last two by turbine."""

    size: np.ndarray
    own: np.ndarray
    hours: np.ndarray
    threshold: np.ndarray
    sigma: np.ndarray
    details: dict[str, np.ndarray] = field(default_factory=dict)


def indicators_of(
    model: BehaviourModel, farm: Farm, table: Callable[[str], pd.DataFrame], stored: Checkpoint
) -> tuple[dict[str, Indicator], Checkpoint]:
    watched, days = Watched.of(farm, model), farm.span.days
    groups: dict[str, list[str]] = {}
    for turbine in farm.turbines:
        groups.setdefault(turbine.peer_group, []).append(turbine.name)
    found, checkpoints = [], []
    for number, names in enumerate(groups.values()):
        tables = [table(name).reindex(days) for name in names]
        group = _Group(model, farm, watched, names, tables, part_of(stored, number))
        found.append(group.scored())
        checkpoints.append(group.resumed.checkpoint)
    order = [name for names in groups.values() for name in names]

    def frame(parts: Sequence[np.ndarray]) -> pd.DataFrame:
        return pd.DataFrame(np.hstack(parts), days, order)[farm.turbine_names]

    def series(parts: Sequence[np.ndarray]) -> pd.Series:
        return pd.Series(np.concatenate(parts), order)[farm.turbine_names]

    def indicator(target: Target) -> Indicator:
        parts = [each[target.key] for each in found]
        size = frame([each.size for each in parts])
        return Indicator(
            score=target.quantity.excess(size),
            size=size,
            own=frame([each.own for each in parts]),
            hours=frame([each.hours for each in parts]).where(size.notna(), 0.0),
            threshold=series([each.threshold for each in parts]).round(2),
            pm=series([each.sigma for each in parts]),
            details={name: frame([p.details[name] for p in parts]) for name in parts[0].details},
        )

    return {target.key: indicator(target) for target in watched.targets}, joined(checkpoints)


@dataclass(frozen=True)
class _Group:
    model: BehaviourModel
    farm: Farm
    watched: Watched
    turbines: list[str]
    tables: list[pd.DataFrame]
    stored: Checkpoint

    @cached_property
    def resumed(self) -> Resumed:
        """Comparing every hour is the slow part, so its daily results are kept."""
        flags = (days.T for each in self._calendar.values() for days in each)
        inputs = [*(table.to_numpy().T for table in self.tables), *flags]
        training_days = (self.model.period.last - self.farm.span.first).days + 1
        return Resumed(self.stored, inputs, [t.key for t in self.watched.targets], training_days)

    def scored(self) -> dict[str, _Scored]:
        charted = self._charted()
        return charted | self._power_and_wind(charted[self.watched.power.key]) | self._counted()

    def _charted(self) -> dict[str, _Scored]:
        watched = self.watched
        curves = self._hourly("curve"), self._hourly("density")
        by_hour = {watched.power: neighbours.power_curves(*curves, self._site)}
        by_hour |= {watched.heading: self._headings[0]} if watched.heading else {}
        own, hours, whole = {}, {}, self.resumed.whole
        for each, values in by_hour.items():
            own[each] = whole(f"{each.problem} median", hourly.daily_median(values))
            hours[each] = whole(f"{each.problem} hours", hourly.daily_sum(np.isfinite(values)))
        for each in (relation.target for relation in watched.relations):
            own[each], hours[each] = (self._daily(each.key, name) for name in ("median", "hours"))
        learnable = np.stack([self._learnable(each) for each in own], axis=1)
        worked, accepted = np.stack([self._worked_and_accepted(each) for each in own], axis=2)
        daily, quantities = np.stack(list(own.values()), axis=1), [each.quantity for each in own]
        values = chart.levelled(daily, learnable, worked, accepted, quantities)
        if len(self.turbines) > 1:
            values[nan_median(values[:, 0], axis=1) < -power.ICING, 0] = np.nan
        window, least = map(np.array, zip(*(CHARTS[each.problem] for each in own), strict=True))
        least[0] *= power.allowance(len(self.turbines), self.model.period.length)
        threshold, sigma = self.resumed.learned(
            "thresholds", lambda: np.array(chart.thresholds(values, learnable, window, least))
        )
        size = chart.deviations(values, worked, accepted, window, threshold, self.resumed)
        return {
            each.key: _Scored(size[:, at], own[each], hours[each], threshold[at], sigma[at])
            for at, each in enumerate(own)
        }

    def _power_and_wind(self, curve: _Scored) -> dict[str, _Scored]:
        watched, known = self.watched, self.model.turbines
        steep = np.array(
            [power.steepness(known[t].usual.load) if t in known else np.nan for t in self.turbines]
        )
        suspect = (
            np.abs(pd.DataFrame(curve.size).ffill().to_numpy()) > chart.SUSPECT * curve.threshold
        )
        trusted = ~suspect[self.resumed.first :]
        fresh = neighbours.power_ratios(self._hourly("free load"), self._site, trusted)
        ratio, weight = map(self.resumed.whole, ("ratios", "weights"), fresh)
        found = power.split(curve.size, suspect, ratio, weight, steep)
        details = {"curve": curve.size, "against_peers": found.against_peers}
        threshold, sigma = curve.threshold, curve.sigma
        return {
            watched.power.key: _Scored(
                found.loss, curve.own, curve.hours, threshold, sigma, details
            ),
            watched.wind.key: _Scored(
                found.reading,
                -curve.own / steep,
                curve.hours,
                power.ONLY_A_READING * threshold / np.nan_to_num(steep, nan=1),
                sigma / steep,
                details,
            ),
        }

    def _counted(self) -> dict[str, _Scored]:
        found, counts = {}, operation.count(self._hourly, self.resumed)
        for target in self.watched.counted:
            size, hours = counts[target.problem]
            trained = pd.DataFrame(np.where(self._learnable(target), size, np.nan))
            usual = 0 if target.problem is Problem.STANDSTILL else trained.quantile(0.9).median()
            threshold = np.full(
                size.shape[1], np.fmax(LEAST_COUNT[target.problem], USUAL_COUNT * usual)
            )
            found[target.key] = _Scored(size, size, hours, threshold, np.nan * threshold)
        return found

    @cached_property
    def _headings(self) -> tuple[np.ndarray, np.ndarray]:
        learnable = self._learnable_hours(self.watched.heading or self.watched.power)
        return neighbours.headings(self._hourly("heading"), learnable, self.resumed)

    @cached_property
    def _site(self) -> neighbours.Site:
        learnable = self._learnable_hours(self.watched.power)
        return neighbours.Site(self._headings[1], learnable, self.resumed)

    @cached_property
    def _latest(self) -> list[pd.DataFrame]:
        return [table.iloc[self.resumed.first :] for table in self.tables]

    def _hourly(self, name: str) -> np.ndarray:
        return hourly.side_by_side(self._latest, name)

    def _daily(self, key: str, name: str) -> np.ndarray:
        return stacked(self.tables, [(key, name)])[..., 0]

    @cached_property
    def _calendar(self) -> dict[str, Calendar]:
        """By target, with days by turbines."""
        farm, targets = self.farm, self.watched.targets
        own = [farm.turbine_names.index(name) for name in self.turbines]
        whole = calendar(self.model, farm, [(each.component, each.problem) for each in targets])
        return {
            target.key: Calendar(*(flags[:, own, at] for flags in whole))
            for at, target in enumerate(targets)
        }

    def _learnable(self, target: Target) -> np.ndarray:
        in_training = np.asarray(self.model.period.holds(self.farm.span.days))
        return np.asarray(in_training[:, None] & ~self._calendar[target.key].left_out)

    def _learnable_hours(self, target: Target) -> np.ndarray:
        return np.repeat(self._learnable(target)[self.resumed.first :], 24, axis=0)

    def _worked_and_accepted(self, target: Target) -> np.ndarray:
        """The power curve rests on the anemometer too."""
        parts = [target, self.watched.wind] if target is self.watched.power else [target]
        calendars = (self._calendar[part.key] for part in parts)
        return np.asarray(np.any([(each.worked, each.accepted) for each in calendars], axis=0))
