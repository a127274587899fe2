"""Each turbine's best forecast of remaining useful life, or the reason why there is none."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from analytics.alarms.jobs.results import Results, active_fits, load_results
from analytics.alarms.sizes import deviation
from analytics.alerts.alert import STALE_DAYS, Alert
from analytics.alerts.jobs.account import farm_account
from analytics.alerts.problems.limit import PAST_ITS_LIMIT
from analytics.detectors.jobs.keys import farm_key
from analytics.farm import Farm, Period, Signal, day_label, labelled_day
from analytics.life.folds import NETWORK
from analytics.life.jobs.training import RECENT, load_studies
from analytics.life.jobs.trend import (
    STALE,
    BlindSpots,
    TrendForecast,
    Trends,
    backtest,
    blind_spots,
)
from analytics.life.runs import Ending, Run, cut_runs
from analytics.life.settings import LifeSettings
from analytics.life.study import LifeStudy, in_use
from analytics.life.trend import FURTHEST_DAYS, LOOK_BACK, Backtest, Peak
from analytics.operation.load import headrooms
from analytics.problems import Family
from analytics.store import FarmStore, Workspace
from analytics.store.derived import derived, worth_preparing
from analytics.store.records.description import load_farm
from analytics.words import day_in_words, listed

TREND = "Trend to the limit"
CORRECTED_TREND = "Trend, set by past failures"


class _Over(NamedTuple):
    sensor: Signal
    limit: float  # °C


@dataclass(frozen=True)
class Forecast:
    """Days of life left, from the farm's last day.

    It cannot tell apart lives under `floor`, or over `ceiling`.
    """

    basis: str
    today: date
    days: float
    low: float
    high: float
    floor: float
    ceiling: float

    @property
    def service_by(self) -> date | None:
        """The early end of the interval. None if the forecast is at its ceiling."""
        return self.today + timedelta(int(self.low)) if self.days < self.ceiling else None

    @property
    def words(self) -> str:
        if self.days >= self.ceiling:
            return f"{self.ceiling:.0f} days or more"
        if self.days <= self.floor:
            return f"{self.floor:.0f} days or less" if self.floor else "Due now"
        days = max(1, round(self.days))
        return "1 day" if days == 1 else f"{days} days"

    @property
    def interval_words(self) -> str:
        if self.high >= self.ceiling:
            return f"{int(self.low)} days or more"
        return f"{int(self.low)} to {self.high:.0f} days"


@dataclass(frozen=True)
class TurbineOutlook:
    turbine: str
    trend: TrendForecast | None  # of its most urgent signal
    finding: str  # the size and weekly change, and why there is a date or none
    by_trend: Forecast | None
    by_network: Forecast | None  # only of one that is better than the baseline
    by_log: Forecast | None  # by age alone, which unlike the constant counts the healthy turbines

    @property
    def forecast(self) -> Forecast | None:
        """The main forecast: the network's, unless only the trend gives a date or says "now"."""
        if self.by_trend and not self.by_trend.days:
            return self.by_trend
        known = [each for each in (self.by_network, self.by_trend) if each]
        return min(known, key=lambda each: each.service_by is None, default=None)

    @property
    def service_by(self) -> date | None:
        """The earlier of the two forecasts' dates: a part can trip on its limit before it fails."""
        known = (each.service_by for each in (self.by_network, self.by_trend) if each)
        return min(filter(None, known), default=None)


@dataclass(frozen=True)
class Outlook:
    farm: Farm
    prospects: list[TurbineOutlook]  # the most urgent first
    studies: list[LifeStudy]  # without those as published
    leader: LifeStudy | None  # the best of those that are better than the baseline
    backtest: Backtest | None  # None on a farm that is not analysed

    @property
    def behind(self) -> bool:
        """Whether data has come since the networks last forecast."""
        return any(study.record.current_until != self.farm.span.last for study in self.studies)


@dataclass(frozen=True)
class LeadingTrend:
    """What is read from the measurements for a turbine's most urgent signal in alarm."""

    signal: str
    peak: Peak | None
    forecast: Forecast | None
    over: _Over | None


def load_outlook(workspace: Workspace, farm: str, networks: bool = True) -> Outlook:
    """Each turbine's remaining life. Trains nothing, and needs no torch.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        networks: Use the trained networks too. If False, the trend forecast alone.

    Returns:
        Forecasts in days from the farm's last day, the most urgent first; see `outlook_table`.
    """
    store = workspace.farm(farm)
    # An alert can change without a new revision of the farm, so the alerts are part of the key.
    alerts = tuple(alert for alert in farm_account(workspace, farm).open if alert.active)
    in_full = [alert.model_dump_json() for alert in alerts]  # their `repr` is only a summary
    return _load(store, networks, in_full, workspace=workspace, alerts=alerts)


def outlook_table(outlook: Outlook) -> pd.DataFrame:
    """The remaining life as a table.

    Args:
        outlook: From `load_outlook`.

    Returns:
        A row for each turbine. `days`, `low_days` and `high_days` are the forecast and its range,
        in days from the farm's last day; NaN where there is no forecast.
    """
    rows = []
    for each in outlook.prospects:
        said = each.forecast
        days = (said.days, said.low, said.high) if said else (None,) * 3
        words = (said.words, said.basis) if said else ("No date", "")
        rows.append((each.turbine, *days, each.service_by, *words, each.finding))
    numbers = ["days", "low_days", "high_days"]
    table = pd.DataFrame(
        rows, columns=["turbine", *numbers, "service_by", "forecast", "basis", "trend"]
    )
    return table.astype(dict.fromkeys(numbers, float)).round(1)


@derived()
def _load(
    store: FarmStore,
    networks: bool,
    alerts_in_full: list[str],
    *,
    workspace: Workspace,
    alerts: tuple[Alert, ...],
) -> Outlook:
    farm = load_farm(store)
    studies = [s for s in load_studies(store) if networks and not s.settings.as_published]
    leader = in_use(studies)
    shown = leader or next(reversed(studies), None)
    results = load_results(workspace, store.name) if Family.HEAT in active_fits(store) else None
    past = backtest(results) if results else None
    running = {r.turbine: r for r in cut_runs(farm, LifeSettings()) if r.ending is Ending.RUNNING}

    leading = leading_trends(results, past=past) if results and past else {}
    unseen = blind_spots(results) if results else {}
    prospects = []
    for turbine in farm.turbine_names:
        own_alerts = [alert for alert in alerts if alert.turbine == turbine]
        trend, by_trend, finding = None, None, "Not analysed yet"
        if results and (lead := leading.get(turbine)):
            trends = Trends(results, turbine, Period.ending(farm.span.last, 1))
            trend = trends.of(lead.signal, day_label(farm.span.last), lead.peak)
            by_trend = lead.forecast
            if trend:
                finding = _finding(results, trend, _alert_about(trend, own_alerts), lead.over)
        if results and not trend:
            finding = _without_trend(unseen[turbine], own_alerts)
        if urgent := next((alert for alert in own_alerts if alert.kind.ends_life), None):
            by_trend = _due_now(urgent.kind.ends_life, farm)
            said = urgent.evidence.sentence if urgent.is_current else urgent.evidence.dated
            said = said.removesuffix(".")
            finding = f"{said}. {finding}" if trend else said
        if blind := unseen.get(turbine):
            finding += f". {blind.words}"
        run = running.get(turbine)
        by_network = _stored(leader, NETWORK, run, farm) if leader else None
        by_log = _stored(shown, "age", run, farm) if shown else None
        prospects.append(TurbineOutlook(turbine, trend, finding, by_trend, by_network, by_log))
    prospects.sort(key=lambda each: (each.service_by or date.max, each.trend is None))
    return Outlook(farm, prospects, studies, leader, past)


def _alert_about(trend: TrendForecast, alerts: list[Alert]) -> Alert | None:
    """Of a turbine's alerts, the one about the temperature of the trend's component."""
    by_component = {alert.component: alert for alert in alerts if alert.kind.is_temperature}
    return by_component.get(trend.signal.component)


@worth_preparing(reads_measurements=True)
def _prepare_trends(workspace: Workspace, farm: str) -> None:
    results = load_results(workspace, farm)
    if results.fit.family is Family.HEAT:
        leading_trends(results, past=backtest(results))


@derived(
    depends_on=lambda results, past: (
        farm_key(results.farm),
        results.farm.signals,
        results.history,
    ),
    in_memory=False,
)
def leading_trends(results: Results, *, past: Backtest) -> dict[str, LeadingTrend]:
    """Find each turbine's leading trend on the last day, from the active heat model's results."""
    farm = results.farm

    def of(turbine: str) -> LeadingTrend | None:
        trends = Trends(results, turbine, Period.ending(farm.span.last, 1))
        if not (hot := trends.in_alarm(farm.span.days[-1])):
            return None
        if found := _past_its_limit(results, hot):
            trend, over = found
            return LeadingTrend(trend.signal.name, trend.peak, _due_now(PAST_ITS_LIMIT, farm), over)
        return LeadingTrend(hot[0].signal.name, hot[0].peak, _by_trend(hot, past), None)

    return {turbine: found for turbine in farm.turbine_names if (found := of(turbine))}


def _due_now(reason: str, farm: Farm) -> Forecast:
    return Forecast(reason, farm.span.last, 0, 0, 0, 0, FURTHEST_DAYS)


def _by_trend(hot: list[TrendForecast], past: Backtest) -> Forecast | None:
    """Join the trends into one forecast: the turbine is due when the first of its signals is."""
    said = [past.correct(each.estimate, each.rise) for each in hot if each.estimate and each.rise]
    if not said:
        return None
    days = min(each.days for each in said)
    low, high = min(each.low for each in said), min(each.high for each in said)
    basis = CORRECTED_TREND if past.calibrated else TREND
    return Forecast(basis, said[0].day, days, low, high, 0, FURTHEST_DAYS)


def _past_its_limit(
    results: Results, hot: list[TrendForecast]
) -> tuple[TrendForecast, _Over] | None:
    """Find a part in alarm of which some sensor has lately been over a limit."""
    farm = results.farm
    most_urgent_by_component: dict[str, TrendForecast] = {}
    for trend in hot:
        most_urgent_by_component.setdefault(trend.signal.component, trend)
    for trend in most_urgent_by_component.values():
        turbine, component = trend.turbine, trend.signal.component
        sensors = [sensor for sensor in farm.monitored if sensor.component == component]
        # `size` begins after the last repair: what the old part reached does not count.
        evaluated = Period.of_labels(trend.size.index)
        first = max(evaluated.first, evaluated.last - STALE)
        period, rated = Period(first, farm.span.last), results.model.rated_kw.get(turbine)
        rooms = headrooms(farm, turbine, sensors, period, rated)
        for sensor, room in zip(sensors, rooms, strict=True):
            warning, trip = farm.limits(turbine, sensor)
            for reached, limit in ((room.peak, trip), (room.at_rated_load, warning)):
                if limit is not None and reached is not None and reached >= limit:
                    return trend, _Over(sensor, limit)
    return None


def _stored(study: LifeStudy, name: str, run: Run | None, farm: Farm) -> Forecast | None:
    """A stored estimate counted from today, unless it is old or of a run that has since ended."""
    if run is None:
        return None
    said = study.record.current.get(run.turbine, {}).get(name)
    if said is None:
        return None
    if said.day <= farm.calendar.day(run.start) or said.day < farm.span.last - RECENT:
        return None
    settings, gone = study.settings, (farm.span.last - said.day).days
    cap = settings.cap_days or float("inf")
    days, low, high = (
        value if value >= cap else max(0, value - gone)
        for value in (said.days, said.low, said.high)
    )
    basis = study.record.title if name == NETWORK else "The failure log alone"
    return Forecast(basis, farm.span.last, days, low, high, settings.horizon_days, cap)


def _without_trend(unseen: BlindSpots, alerts: list[Alert]) -> str:
    """Say why a turbine has no trend.

    Only one with every temperature evaluated, and no open alert, is called healthy.
    """
    if alerts:
        places = dict.fromkeys(each.place.removeprefix(f"{each.turbine} · ") for each in alerts)
        return f"No trend. Open alerts: {listed(places, 3)}"
    if not unseen:
        return "No trend: no component is in alarm"
    return "No trend" if unseen.everything else "No trend in what was evaluated"


def _finding(
    results: Results, trend: TrendForecast, alert: Alert | None, over: _Over | None
) -> str:
    """Describe a trend in words. Its size and weekly change are those of its alert."""
    found = deviation(results, trend.turbine, trend.signal.name, results.farm.span.last)
    title, size, rise = found.target.title, found.size, found.rise
    measured_on = labelled_day(trend.size.index[-1])
    if alert and alert.evidence.size is not None:
        title, size, rise = alert.evidence.title, alert.evidence.size, alert.evidence.rise
    quantity = found.target.quantity
    seen = f"{title} is {quantity.in_words(size)}"
    if alert and not alert.is_current:
        seen = alert.evidence.dated.removesuffix(".")
    elif not alert and (results.farm.span.last - measured_on).days > STALE_DAYS:
        seen = f"{title} was {quantity.in_words(size)} on {day_in_words(measured_on)}"
    elif rise is not None:
        seen += f", {quantity.amount(rise, sign=True)} a week"
    subject = "It" if title == trend.signal.title else trend.signal.title
    if over:
        subject = "It" if title == over.sensor.title else over.sensor.title
        return f"{seen}. {subject} is over its limit of {over.limit:g} °C already at high load"
    if trend.rise is None:
        return f"{seen}. No steady rise was found in the last {LOOK_BACK.days} days"
    if trend.limit is None:
        return f"{seen}. {subject} has no temperature limit set"
    if trend.estimate and not trend.estimate.days:
        return f"{seen}. {subject} is at its limit of {trend.limit:g} °C already at high load"
    return f"{seen}. {subject} is rising towards its limit of {trend.limit:g} °C"
