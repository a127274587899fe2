"""An alert: one problem on one component, however many sensors and days show it."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from pydantic import Field

from analytics.alarms.findings import WEEK, WORSE_BY, Severity
from analytics.detectors.contract import Frozen
from analytics.errors import WindwatchError
from analytics.farm import in_words

SYSTEM = "Windwatch"  # the actor of whatever follows from the data
DATA, SENSORS = "data", "sensors"  # the components of alerts about data that does not arrive


class Problem(StrEnum):
    HEAT = "heat"
    SILENT_TURBINE = "silent_turbine"
    SILENT_FARM = "silent_farm"
    SILENT_SENSORS = "silent_sensors"


class Status(StrEnum):
    OPEN = "open"
    ACKNOWLEDGED = "acknowledged"
    RESOLVED = "resolved"
    DISMISSED = "dismissed"


class Resolution(StrEnum):
    REPAIRED = "repaired"
    REPLACED = "replaced"
    SENSOR_FAULT = "sensor_fault"
    CLEARED = "cleared"
    FAILED = "failed"  # only ever taken from the farm's log

    @property
    def words(self) -> str:
        return "cleared by itself" if self is Resolution.CLEARED else self.replace("_", " ")


class Trace(Frozen):
    """°C above expected on consecutive days; None where not evaluated."""

    first: date
    values: tuple[float | None, ...]
    in_alarm: tuple[bool, ...]


class Evidence(Frozen):
    """What was seen on one day. It stays as it is through any later refit."""

    day: date
    sentence: str
    severity: Severity
    grounds: str = ""  # for the severity
    signal: str = ""
    size: float | None = None  # °C above expected
    rise: float | None = None  # °C a week
    headroom: float | None = None  # °C to the lowest limit, at rated load
    trace: Trace | None = None


class RepairCheck(Frozen):
    """Whether a repair brought the temperature down."""

    came_down: bool
    sentence: str
    trace: Trace
    settled: bool = True  # False while a repair that did not help waits for somebody's word


class Alert(Frozen):
    """Days are those of the farm's data, except for a snooze."""

    id: int = 0  # 0: not stored yet
    version: int = 0
    farm: str
    problem: Problem = Problem.HEAT
    turbine: str
    component: str
    opened: date
    last_seen: date
    closed: date | None = None
    closed_by: str = ""  # empty: by the data or the log
    status: Status = Status.OPEN
    resolution: Resolution | None = None
    acknowledged: bool = False  # ever; an alert that comes back returns to that state
    cooling: bool = False  # out of alarm, though not yet for long enough
    peak: Severity  # only a severity above this is news
    owner: str = ""
    work_order: str = ""
    snoozed_until: date | None = None
    first_evidence: Evidence = Field(repr=False)
    evidence: Evidence = Field(repr=False)
    aftermath: RepairCheck | None = Field(None, repr=False)
    repair_event: int | None = None
    case_event: int | None = None

    def with_(self, **changes: object) -> "Alert":
        return self.model_copy(update=changes)

    @property
    def severity(self) -> Severity:
        return self.evidence.severity

    @property
    def active(self) -> bool:
        return self.status in (Status.OPEN, Status.ACKNOWLEDGED)

    @property
    def repair_failed(self) -> bool:
        """Resolved by a repair that did not help, whose new baseline now hides the heat."""
        return self.aftermath is not None and not self.aftermath.settled

    @property
    def standing(self) -> bool:
        return self.active or self.repair_failed

    @property
    def attended(self) -> bool:
        return self.acknowledged or bool(self.owner or self.work_order)

    @property
    def place(self) -> str:
        return f"{self.turbine or 'Whole farm'} · {in_words(self.component)}"

    @property
    def state(self) -> str:
        """Such as "resolved: repaired"."""
        return f"{self.status}: {self.resolution.words}" if self.resolution else self.status.value

    @property
    def rank(self) -> tuple[int, float, int]:
        return -self.severity, -(self.evidence.size or 0), -self.id

    def snoozed(self, today: date) -> bool:
        return self.active and self.snoozed_until is not None and today < self.snoozed_until

    def course(self, last_day: date) -> str:
        """How it has moved in the week up to the farm's `last_day` of data."""
        if self.repair_failed:
            return "still hot"
        if not self.active:
            if not (self.resolution and self.closed and last_day - self.closed < WEEK):
                return ""
            return "failed" if self.resolution is Resolution.FAILED else "cleared"
        if last_day - self.opened < WEEK:
            return "new"
        if self.cooling:
            return "out of alarm"
        if self.problem is Problem.HEAT and (last_day - self.last_seen).days > 2:
            return "not evaluated"
        return "worse" if (self.evidence.rise or 0) >= WORSE_BY else "ongoing"

    def ended(self, day: date, resolution: Resolution | None, by: str = "") -> "Alert":
        """Resolved or, without a resolution, dismissed."""
        return self.with_(
            status=Status.RESOLVED if resolution else Status.DISMISSED,
            resolution=resolution,
            closed=max(day, self.opened),
            closed_by=by,
            cooling=False,
            snoozed_until=None,
        )

    def settled(self) -> "Alert":
        after = self.aftermath and self.aftermath.model_copy(update={"settled": True})
        return self.with_(aftermath=after)

    def revived(self, status: Status | None = None) -> "Alert":
        usual = Status.ACKNOWLEDGED if self.acknowledged else Status.OPEN
        return self.with_(
            status=status or usual, resolution=None, closed=None, closed_by="", aftermath=None
        )


@dataclass(frozen=True)
class Note:
    """A line for an alert's history. `news` is what notifications tell."""

    action: str
    text: str = ""
    news: bool = False


@dataclass(frozen=True)
class Entry:
    """A line of an alert's history."""

    id: int
    alert: int
    time: datetime
    actor: str
    action: str
    text: str


@dataclass(frozen=True)
class Update:
    alert: Alert
    notes: tuple[Note, ...] = ()

    def then(self, alert: Alert, *notes: Note) -> "Update":
        return Update(alert, (*self.notes, *notes))


def severity_named(name: str) -> Severity:
    if name.upper() not in ("LOW", "MEDIUM", "HIGH"):
        raise WindwatchError(f"There is no severity {name!r}. Choose low, medium or high.")
    return Severity[name.upper()]
