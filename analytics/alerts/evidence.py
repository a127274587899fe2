"""What an alert rests on: its sentence, its plot, its severity, and what a repair achieved."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.alarms.findings import RECENT_DAYS, TREND_DAYS, Severity, weekly_rise
from analytics.alerts.alert import Alert, Evidence, RepairCheck, Trace
from analytics.detectors.reference import farm_reference
from analytics.diagnosis.heat import diagnose
from analytics.farm import DAY, Period

PLOTTED_DAYS = 90
FAST_RISE = 2.0  # °C a week
LITTLE_HEADROOM = 5.0  # °C
REPAIR_CHECK_DAYS = 7  # evaluated, on either side of a repair
STILL_HOT = 2.0  # °C; less is within what a new part may differ by
NORMAL_DAYS = 365  # before an alert, for the level that was normal

Headroom = Callable[[str, str, Period], float | None]
"""Turbine, signal, period -> °C left to the signal's lowest limit, if it has one."""


def grade(size: float, rise: float | None, headroom: float | None) -> tuple[Severity, str]:
    """The size sets the severity; a fast rise and little headroom each raise it a step."""
    steps, grounds = int(Severity.of(size)), [f"{size:.1f} °C above expected"]
    if rise is not None and rise >= FAST_RISE:
        steps += 1
        grounds.append(f"rising by {rise:.1f} °C a week")
    if headroom is not None and headroom <= LITTLE_HEADROOM:
        steps += 1 if headroom > 0 else 2
        grounds.append(f"{abs(headroom):.1f} °C {'below' if headroom > 0 else 'over'} its limit")
    return Severity(min(steps, Severity.HIGH)), ", ".join(grounds)


@dataclass(frozen=True)
class _Mending:
    """°C above what was normal before an alert."""

    excess: pd.Series
    was: float  # in the week before the repair
    after: pd.Series  # on the days at full load since


@dataclass(frozen=True)
class EvidenceReader:
    """Reads evidence from an assessment, and nothing later than the day asked about."""

    assessment: Assessment
    headroom: Headroom = lambda turbine, signal, period: None

    def evidence(self, turbine: str, component: str, day: date, brief: bool = False) -> Evidence:
        """Of a day in alarm. A `brief` one, for a spell long past, spares the diagnosis."""
        results, today = self.assessment, pd.Timestamp(day, tz="UTC")
        sizes = {
            name: results.bank[name].size.loc[:today, turbine]
            for name in results.sensors(component)
            if results.alarms(name).at[today, turbine]
        }
        recent = {name: each.dropna().tail(RECENT_DAYS).mean() for name, each in sizes.items()}
        signal = max(recent, key=recent.__getitem__)
        size, rise = float(np.nan_to_num(recent[signal])), weekly_rise(sizes[signal])
        left = None if brief else self.headroom(turbine, signal, Period.ending(day, TREND_DAYS))
        diagnosis = None if brief else diagnose(results, turbine, component, day)
        plain = f"{results.farm.signal(signal).title} ran {size:.1f} °C above expected."
        severity, grounds = grade(size, rise, left)
        return Evidence(
            day=day,
            sentence=diagnosis.sentence if diagnosis else plain,
            severity=severity,
            grounds=grounds,
            signal=signal,
            size=round(size, 1),
            rise=rise,
            headroom=None if left is None else round(left, 2),
            trace=_trace(sizes[signal].tail(PLOTTED_DAYS), results.alarms(signal)[turbine]),
        )

    def still_hot(self, alert: Alert, renewed: date) -> bool:
        """In the latest week that was evaluated since the repair."""
        if not (mending := self._mending(alert, renewed)):
            return False
        return bool(
            mending.after.tail(REPAIR_CHECK_DAYS).median() > max(mending.was / 2, STILL_HOT)
        )

    def _mending(self, alert: Alert, renewed: date) -> _Mending | None:
        """A new baseline takes any level for normal, so this looks at the model's own residual."""
        results, signal = self.assessment, alert.evidence.signal
        if signal not in results.signals or alert.turbine not in results.farm.turbine_names:
            return None
        opened, repair = (pd.Timestamp(day, tz="UTC") for day in (alert.opened, renewed))
        own = results.bank[signal].own.loc[opened - NORMAL_DAYS * DAY :]
        own = own - own.loc[: opened - DAY].median().fillna(0)
        excess = own[alert.turbine] - farm_reference(own, results.farm)[alert.turbine].fillna(0)
        at_full_load = excess.mask(results.held[alert.turbine].reindex(excess.index)).dropna()
        after = at_full_load.loc[repair + DAY :]
        before = excess.loc[:repair].dropna().tail(REPAIR_CHECK_DAYS)
        if len(after) < REPAIR_CHECK_DAYS or before.empty:
            return None
        return _Mending(excess, float(before.median()), after)

    def aftermath(self, alert: Alert, renewed: date) -> RepairCheck | None:
        """None until a week has been evaluated since the repair."""
        if not (mending := self._mending(alert, renewed)):
            return None
        results, signal = self.assessment, alert.evidence.signal
        excess, was, after = mending.excess, mending.was, mending.after.head(REPAIR_CHECK_DAYS)
        now, repair = float(after.median()), pd.Timestamp(renewed, tz="UTC")
        came_down = now <= max(was, 0) / 2
        verdict = "The temperature came down" if came_down else "The temperature did not come down"
        sentence = (
            f"{verdict}: {results.farm.signal(signal).title} ran {was:+z.1f} °C from expected in "
            f"the week before, and {now:+z.1f} °C in the week after."
        )
        shown = excess.loc[: after.index[-1]].tail(PLOTTED_DAYS)
        alarm = results.alarms(signal)[alert.turbine].loc[:repair]
        return RepairCheck(came_down=came_down, sentence=sentence, trace=_trace(shown, alarm))


def _trace(sizes: pd.Series, alarm: pd.Series) -> Trace:
    return Trace(
        first=sizes.index[0].date(),
        values=tuple(None if np.isnan(size) else round(size, 2) for size in sizes.tolist()),
        in_alarm=tuple(alarm.reindex(sizes.index, fill_value=False).tolist()),
    )
