"""Alerts as flat rows, for the export and the API."""

from collections.abc import Sequence

import pandas as pd

from analytics.alerts.alert import Alert
from analytics.alerts.groups import causes
from analytics.alerts.jobs.alerts import farm_alerts
from analytics.planning.appraisal import FIELDS, FIGURES, Appraise
from analytics.planning.jobs.waiting import Appraiser
from analytics.store import Workspace

COLUMNS = [
    *("id", "turbine", "component", "opened", "status", "severity", "farm", "problem"),
    *("resolution", "closed", "last_seen", "signal", "size", "rise", "headroom", "owner"),
    *("work_order", "snoozed_until", "came_down", "summary", "version"),
    *("deviation", "unit", "model", "actual", "group"),
    *FIELDS,
]


def alerts_table(workspace: Workspace, farm: str) -> pd.DataFrame:
    return as_table(farm_alerts(workspace, farm), Appraiser(workspace))


def as_table(
    alerts: Sequence[Alert], appraise: Appraise, among: Sequence[Alert] = ()
) -> pd.DataFrame:
    figures = dict.fromkeys(("size", "rise", "headroom", "deviation", "actual", *FIGURES), float)
    table = pd.DataFrame(as_records(alerts, appraise, among), columns=COLUMNS)
    return table.astype({"came_down": "Int64", "group": "Int64"} | figures)


def as_records(
    alerts: Sequence[Alert], appraise: Appraise, among: Sequence[Alert] = ()
) -> list[dict[str, object]]:
    """Flat, and in values that JSON can hold. `among` is the list that `alerts` were chosen from,
    so that a filter changes no group."""
    groups = {member: cause.id or None for member, cause in causes(among or alerts).items()}
    return [_record(a) | {"group": groups.get(a.id)} | appraise(a).fields for a in alerts]


def _record(alert: Alert) -> dict[str, object]:
    fields = alert.model_dump(mode="json", include=set(COLUMNS))
    fields |= alert.evidence.model_dump(include=set(COLUMNS))
    evidence = alert.evidence
    if evidence.quantity.unit != "°C":
        fields |= {"size": None, "rise": None}
    return fields | {
        "signal": evidence.measured,
        "deviation": evidence.size,
        "unit": "" if evidence.size is None else evidence.quantity.unit,
        "severity": alert.severity.name.lower(),
        "summary": alert.summary,
        "came_down": alert.aftermath and alert.aftermath.came_down,
    }
