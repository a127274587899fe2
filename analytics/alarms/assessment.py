"""A bank held against the thresholds in force: the alarms that every page and export shows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from analytics.alarms.rates import mondays, weekly_rate
from analytics.alarms.rule import raise_alarms
from analytics.alarms.thresholds import ThresholdChange, effective, in_force
from analytics.detectors.bank import IndicatorBank, share_above
from analytics.errors import NotFoundError
from analytics.farm import Component, Farm
from analytics.quality.survey import DayState, Survey

_MOST_TELLING = (
    DayState.DERATED,
    DayState.EVALUATED,
    DayState.SENSOR_FAULT,
    DayState.STOPPED,
    DayState.NOT_EVALUATED,
)


@dataclass(frozen=True, eq=False)
class Assessment:
    """Frames are days or weeks by turbines."""

    farm: Farm
    bank: IndicatorBank
    survey: Survey
    history: tuple[ThresholdChange, ...] = ()
    samples: Callable[[str], pd.DataFrame | None] = lambda signal: None
    _alarms: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)
    _states: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)
    _weekly: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def components(self) -> tuple[Component, ...]:
        """The farm's components, with those of their sensors that the model watches."""
        watched = (
            Component(each.name, tuple(s for s in each.sensors if s.name in self.bank.indicators))
            for each in self.farm.components
        )
        return tuple(component for component in watched if component.sensors)

    @property
    def signals(self) -> list[str]:
        return [sensor.name for component in self.components for sensor in component.sensors]

    def sensors(self, component: str = "") -> list[str]:
        """The watched signals of a component; without one, all of them."""
        return [
            name for name in self.signals if component in ("", self.farm.signal(name).component)
        ]

    def require_signal(self, signal: str) -> None:
        if signal not in self.signals:
            known = ", ".join(self.signals)
            raise NotFoundError(f"This model does not watch {signal!r}. Choose one of: {known}.")

    def saved(self, signal: str) -> dict[str, ThresholdChange]:
        """By turbine, the saved threshold in force. One in another unit no longer applies."""
        saved = in_force(self.history, signal, self.farm.turbine_names)
        return {name: change for name, change in saved.items() if change.unit == self.bank.unit}

    def threshold(self, signal: str) -> pd.Series:
        return effective(self.bank[signal].threshold, self.saved(signal))

    @cached_property
    def held(self) -> pd.DataFrame:
        """Days that cannot end an alarm."""
        return self.survey.mostly_derated

    def alarms(self, signal: str) -> pd.DataFrame:
        if signal not in self._alarms:
            score, threshold = self.bank[signal].score, self.threshold(signal)
            self._alarms[signal] = raise_alarms(score, threshold, self.bank.rule, self.held)
        return self._alarms[signal]

    def evaluated(self, signal: str) -> pd.DataFrame:
        return self.bank[signal].score.notna()

    def states(self, signal: str) -> pd.DataFrame:
        return self.survey.states(signal, self.evaluated(signal))

    def weekly(self, signal: str) -> pd.DataFrame:
        """The share of evaluated samples above the threshold or, if the detector scores whole days,
        of evaluated days in alarm."""
        if signal not in self._weekly:
            indicator = self.bank[signal]
            share, weight = indicator.above, indicator.hours
            if share is None:
                share, weight = self.alarms(signal) * 1.0, self.evaluated(signal)
            elif self.saved(signal) and (samples := self.samples(signal)) is not None:
                share = share_above(samples, self.threshold(signal))
            self._weekly[signal] = weekly_rate(share, weight)
        return self._weekly[signal]

    def weekly_states(self, signal: str) -> pd.DataFrame:
        """Each week's `DayState`: derated if most days were, else the most telling of any day."""
        if signal not in self._states:
            self._states[signal] = self._most_telling_states(signal)
        return self._states[signal]

    def _most_telling_states(self, signal: str) -> pd.DataFrame:
        states = self.states(signal)
        weeks, starts = np.unique(mondays(states.index), return_index=True)
        days = {
            state: np.add.reduceat(states.to_numpy() == state.value, starts, dtype=int)
            for state in DayState
        }
        days[DayState.DERATED] = days[DayState.DERATED] > days[DayState.EVALUATED]
        chosen = np.select(
            [days[state] > 0 for state in _MOST_TELLING], range(len(_MOST_TELLING)), -1
        )
        words = np.array([state.value for state in (*_MOST_TELLING, DayState.NO_DATA)], object)
        return pd.DataFrame(words[chosen], pd.DatetimeIndex(weeks), states.columns, object)


def worst(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Cell by cell, the largest value of any frame that has one."""
    return reduce(np.fmax, frames)
