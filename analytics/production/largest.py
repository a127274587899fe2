"""A period's losses, each under its cause. Together they are all of its lost energy."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from analytics.farm import DAY, Calendar, Period
from analytics.production.stops import EVENT_LOG, FARM_WIDE, UNKNOWN
from analytics.production.totals import LOSSES
from analytics.words import counted

LONG_STOP = 4  # hours. Shorter stops of unknown cause are summed for each turbine
SAME_SPELL = 7 * DAY  # days with derating or underperformance this close are one loss
_OF_ALL = ("lost_grid_kwh", "lost_curtailed_kwh")
_OF_ONE = ("lost_derated_kwh", "lost_performance_kwh")


@dataclass(frozen=True)
class Loss:
    turbine: str  # empty: the whole farm
    cause: str
    extent: str  # such as "3 stops, 14 h"
    period: Period
    kwh: float


def ranked(stops: pd.DataFrame, daily: pd.DataFrame, calendar: Calendar) -> list[Loss]:
    losses = list(_of_stops(stops, calendar))
    for column in _OF_ALL:
        losses += _spells("", LOSSES[column], daily.groupby("date")[column].sum())
    for column in _OF_ONE:
        for turbine, own in daily[daily[column] > 0].groupby("turbine"):
            losses += _spells(turbine, LOSSES[column], own.set_index("date")[column])
    return sorted(losses, key=lambda loss: -loss.kwh)


def _of_stops(stops: pd.DataFrame, calendar: Calendar) -> Iterator[Loss]:
    stops = stops.assign(own_kwh=stops["lost_kwh"] - stops["farm_wide_kwh"])
    stops = stops[stops["own_kwh"] > 1e-5 * stops["lost_kwh"]]  # more than a rounding error
    unknown = stops["cause"] == UNKNOWN
    long = unknown & (stops["hours"] >= LONG_STOP)
    words = stops["cause"].mask(unknown, "short stops, cause unknown")
    words = words.mask(long, "cause unknown").replace(FARM_WIDE, "stopped around a farm-wide stop")
    single = long | stops["cause"].str.startswith(EVENT_LOG)
    rows = stops.groupby([stops["turbine"], words, single.cumsum() * single]).agg(
        count=("hours", "size"),
        hours=("hours", "sum"),
        start=("start", "min"),
        end=("end", "max"),
        kwh=("own_kwh", "sum"),
    )
    for (turbine, cause, _), count, hours, start, end, kwh in rows.itertuples():
        period = calendar.period(start, end - pd.Timedelta(seconds=1))
        extent = f"{counted(count, 'stop')}, {hours:,.1f} h"
        yield Loss(turbine, cause[0].upper() + cause[1:], extent, period, kwh)


def _spells(turbine: str, cause: str, lost: pd.Series) -> Iterator[Loss]:
    lost = lost[lost > 0]
    for _, spell in lost.groupby((lost.index.to_series().diff() > SAME_SPELL).cumsum()):
        period = Period.of_labels(spell.index)
        yield Loss(turbine, cause, f"on {counted(len(spell), 'day')}", period, float(spell.sum()))
