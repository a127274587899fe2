"""What the API takes and gives. The OpenAPI description is made from these."""

from datetime import date, datetime
from typing import Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, StrictFloat

from analytics.alerts.alert import Resolution, Status, Trace
from analytics.alerts.jobs.triage import LONGEST_COMMENT, LONGEST_NAME, LONGEST_SNOOZE, Action
from analytics.planning.jobs.inbox import ORDERS
from analytics.problems import Problem

T = TypeVar("T")
Severity = Literal["low", "medium", "high"]


class Shape(BaseModel):
    # A misspelt name must not pass for a filter that was applied.
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Paging(Shape):
    offset: int = Field(0, ge=0, le=10**12)
    limit: int = Field(500, ge=1, le=5000)

    @property
    def window(self) -> slice:
        return slice(self.offset, self.offset + self.limit)


class TurbineQuery(Paging):
    turbine: str = ""


class PeriodQuery(TurbineQuery):
    first: date | None = Field(None, description="The first day included.")
    last: date | None = Field(None, description="The last day included.")


class SeriesQuery(PeriodQuery):
    signal: str = ""
    model: str | None = Field(None, description="Default: the farm's active model.")


class AlertQuery(Paging):
    farm: str = ""
    status: Literal["inbox", "open", "acknowledged", "snoozed", "resolved", "dismissed", "all"] = (
        Field("all", description="`inbox` is open or acknowledged, and not snoozed.")
    )
    severity: Severity = Field("low", description="The least severity.")
    search: str = ""
    sort: str = Field("id", description=f"{', '.join(ORDERS)}; `-` reverses.")


class UploadQuery(Shape):
    filename: str = Field("", max_length=120, description="Where it tells the turbine's name.")
    timezone: str | None = Field(None, description="Of times that state none, in this post only.")
    override_timezone: bool | None = Field(None, description="`timezone` overrules the file's.")
    separator: str | None = Field(None, description="Between cells: one character, or `tab`.")
    turbine_names: str | None = Field(None, description="Corrects names: `found=right,...`.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    stamps_at_end: bool | None = None
    turbine: str | None = Field(None, description="For a file that names none.")
    version: int | None = Field(None, description="Refuse unless this is the `data_version`.")


class DayQuery(Paging):
    day: date | None = Field(None, description="Default: the last day of data.")
    model: str | None = Field(None, description="In place of its family's active model.")


class Row(Shape):
    time: datetime = Field(description="Without an offset, the farm's own time.")
    turbine: str = Field(min_length=1)
    values: dict[str, StrictFloat | None] = Field(min_length=1, description="By signal.")


class Rows(Shape):
    rows: list[Row] = Field(min_length=1)


class AlertChange(Shape):
    version: int = Field(description="The alert's version as it was read.")
    action: Action | None = None
    resolution: Resolution | None = Field(None, description="With `resolve`; not `failed`.")
    day: date | None = Field(None, description="Of the repair. Default: the farm's today.")
    owner: str | None = Field(None, max_length=LONGEST_NAME)
    work_order: str | None = Field(None, max_length=LONGEST_NAME)
    snooze_days: int | None = Field(None, ge=0, le=LONGEST_SNOOZE, description="0 ends a snooze.")
    comment: str = Field("", max_length=LONGEST_COMMENT)


class Page(BaseModel, Generic[T]):
    items: list[T]
    total: int
    next: str | None = Field(description="The address of the next page, if there is one.")


class Farm(BaseModel):
    name: str
    simulated: bool
    timezone: str
    first_day: date
    last_day: date
    turbines: list[str]
    model: str | None = Field(description="The active one; null before the first analysis.")
    data_version: int


class Signal(BaseModel):
    name: str
    role: str
    component: str
    unit: str
    label: str


class FarmDetail(Farm):
    signals: list[Signal]


class Series(BaseModel):
    turbine: str
    component: str
    signal: str


class Indicator(Series):
    date: date
    indicator: float | None = Field(description="Null on a day that was not evaluated.")
    threshold: float | None
    alarm: bool = Field(description="A day that was not evaluated keeps that of the day before.")
    size: float | None = Field(description="°C above expected.")
    state: str = Field(description="`judged` (evaluated), or why not: `no data`, `stopped`...")


class WeeklyRate(Series):
    week: date = Field(description="Its Monday.")
    alarm_rate: float | None = Field(description="0 to 1; null without data.")


class Alert(BaseModel):
    id: int
    version: int
    farm: str
    turbine: str
    component: str
    problem: Problem
    status: Status
    resolution: Resolution | None
    severity: Severity
    opened: date
    last_seen: date
    closed: date | None
    signal: str
    deviation: float | None = Field(description="Actual minus expected, in `unit`.")
    unit: str
    model: str = Field(description="That saw it last.")
    size: float | None = Field(description="°C above expected; null for another unit.")
    rise: float | None = Field(description="°C a week.")
    actual: float | None = Field(None, description="The actual temperature, °C.")
    headroom: float | None = Field(description="°C below the signal's lowest limit.")
    summary: str
    owner: str
    work_order: str
    snoozed_until: date | None
    came_down: bool | None = Field(description="A week after a repair: whether it helped.")
    group: int | None = Field(None, description="The id of the alert that likeliest explains it.")
    inspect_by: date | None = Field(None, description="Null once the alert has ended.")
    lost_kwh_week: float | None = Field(None, description="In the last 7 days of data.")
    lost_money_week: float | None = None
    lost_kwh: float | None = Field(None, description="In all; null where none is counted.")
    lost_money: float | None = None
    lost_hours: float | None = Field(None, description="Of a `trips` alert's stops.")
    inspection_cost: float | None = None
    repair_cost: float | None = None
    replacement_cost: float | None = None
    at_stake: float | None = Field(
        None, description="4 more weeks of loss, and replacement less repair."
    )
    currency: str = Field("EUR", description="Of all the money.")


class HistoryLine(BaseModel):
    time: datetime
    actor: str
    action: str
    text: str


class AlertDetail(Alert):
    checks: list[str]
    assumptions: list[str] = Field([], description="Behind `inspect_by` and the money.")
    trace: Trace | None
    history: list[HistoryLine]


class Imported(BaseModel):
    import_id: int | None = Field(description="Null if the farm had it all already.")
    rows_added: int
    rows_changed: int
    rows_unchanged: int
    rows_left_out: int
    events_added: int
    notices: list[str]


class Error(BaseModel):
    error: str = Field(description="The cause and the remedy.")
