"""Alerts that one fault explains, under their likeliest cause."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from analytics.alerts.alert import Alert
from analytics.alerts.anomalies import explains_anomaly
from analytics.farm import Role
from analytics.problems import Family, Problem

LATEST_CAUSE = timedelta(days=14)  # after its effect; an older alert has a cause of its own
LATEST_EFFECT = timedelta(days=30)  # after its cause; a loss takes weeks to show
_OF_ONE_COMPONENT = (Problem.TRIPS, Problem.LIMIT, Problem.HEAT)  # each explains the later ones
_MADE_BY_TRIPS = (Problem.STOPS, Problem.STANDSTILL, Problem.DERATING)
_MODEL_INPUTS = (Role.AMBIENT_TEMPERATURE, Role.POWER)
_WARMS = {"generator": ("generator_bearing", "slip_ring")}
_COST_POWER = (Problem.PITCH, Problem.YAW, Problem.SPEED)
_FROM_POWER_CURVE = (Problem.UNDERPERFORMANCE, Problem.ANEMOMETER)
_LIKELIEST = (Problem.SENSOR, *_OF_ONE_COMPONENT, *_COST_POWER, *_FROM_POWER_CURVE)


@dataclass(frozen=True)
class Group:
    cause: Alert
    related: tuple[Alert, ...] = ()

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return self.cause, *self.related


def grouped(alerts: Iterable[Alert]) -> list[Group]:
    """Every alert in one group. A group takes the position of its first alert in `alerts`."""
    alerts = list(alerts)
    by_turbine = defaultdict(list)
    for alert in alerts:
        by_turbine[alert.farm, alert.turbine].append(alert)
    members: dict[int, tuple[Alert, list[Alert]]] = {}
    for alert in alerts:
        cause = _root_cause(alert, by_turbine[alert.farm, alert.turbine])
        _, related = members.setdefault(id(cause), (cause, []))  # a replayed alert has no `id`
        if alert is not cause:
            related.append(alert)
    return [Group(cause, tuple(related)) for cause, related in members.values()]


def group_of(alert: Alert, alerts: Iterable[Alert]) -> Group:
    """`alert` is a recorded one of `alerts`."""
    return next(group for group in grouped(alerts) if alert.id in [a.id for a in group.alerts])


def in_groups(alerts: Iterable[Alert]) -> list[Alert]:
    """The same alerts, each cause followed by those that it explains."""
    return [alert for group in grouped(alerts) for alert in group.alerts]


def causes(alerts: Iterable[Alert]) -> dict[int, Alert]:
    """By each recorded alert's id, the cause of its group: itself, if no other explains it."""
    return {a.id: group.cause for group in grouped(alerts) for a in group.alerts if a.id}


def _root_cause(alert: Alert, others: Sequence[Alert]) -> Alert:
    found = [other for other in others if _explains(other, alert) and _together(other, alert)]
    if not found:
        return alert
    likeliest = min(found, key=lambda a: ((*_LIKELIEST, a.problem).index(a.problem), a.rank))
    return _root_cause(likeliest, others)


def _together(one: Alert, other: Alert) -> bool:
    """An alert that has ended never takes in one that still needs action."""
    if one.active or other.active:
        return one.active and other.active
    return max(one.opened, other.opened) <= min(one.closed or date.max, other.closed or date.max)


def _explains(cause: Alert, effect: Alert) -> bool:
    if Problem.ANOMALY in (problems := (cause.problem, effect.problem)):
        return explains_anomaly(cause, effect)
    if cause.component == effect.component and set(problems) <= set(_OF_ONE_COMPONENT):
        return _OF_ONE_COMPONENT.index(cause.problem) < _OF_ONE_COMPONENT.index(effect.problem)
    if set(problems) == set(_FROM_POWER_CURVE):  # one change, named anew as the evidence grew
        return cause.last_seen > effect.last_seen
    if cause.opened > effect.opened + LATEST_CAUSE:
        return False
    seen, made = cause.evidence, effect.evidence
    if problems == (Problem.SENSOR, Problem.HEAT):
        return seen.role in _MODEL_INPUTS or seen.measured == made.measured
    if problems == (Problem.HEAT, Problem.HEAT):
        warmed = effect.component in _WARMS.get(cause.component, ())
        return warmed and seen.relative_size >= made.relative_size
    if cause.problem is Problem.SENSOR:
        return seen.role is Role.POWER and effect.problem.family is Family.PRODUCTION
    if cause.problem in _COST_POWER:
        return (
            effect.problem is Problem.UNDERPERFORMANCE
            and effect.opened <= cause.opened + LATEST_EFFECT
        )
    return cause.problem is Problem.TRIPS and effect.problem in _MADE_BY_TRIPS
