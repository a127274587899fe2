"""Reading and updating alerts."""

from dataclasses import asdict

from analytics.alerts.jobs.account import farm_account
from analytics.alerts.jobs.alerts import farm_alerts, find_alert
from analytics.alerts.jobs.triage import Change, update_alert
from analytics.alerts.records.alerts import read_history
from analytics.alerts.severity import severity_named
from analytics.planning.jobs.inbox import load_inbox
from analytics.planning.jobs.table import as_records
from analytics.planning.jobs.waiting import Appraiser
from analytics.store.farms import Edit
from dashboard.api.routing import Api, paged, read_json
from dashboard.api.shapes import Alert, AlertChange, AlertDetail, AlertQuery, DayQuery, Page, Shape
from dashboard.view import View


def register(api: Api) -> None:
    @api.endpoint("GET", "/alerts", Page[Alert], AlertQuery)
    def list_alerts(view: View, query: AlertQuery) -> Page[Alert]:
        """The alerts of one farm, or of all."""
        inbox = load_inbox(view.workspace, query.farm)
        chosen = inbox.select(
            query.status, severity_named(query.severity), query.search, query.sort
        )
        records = as_records(chosen[query.window], inbox.appraise, inbox.alerts)
        items = list(map(Alert.model_validate, records))
        return Page[Alert](items=items, **paged(query, len(chosen)))

    @api.endpoint("GET", "/farms/<farm>/alerts", Page[Alert], DayQuery)
    def list_alerts_of_a_day(view: View, query: DayQuery) -> Page[Alert]:
        """The alerts that were open on a day, as they stood then. The id 0 is in no inbox."""
        found = farm_account(view.workspace, view.store.name, query.day, query.model).open
        records = as_records(found[query.window], Appraiser(view.workspace, found), found)
        items = list(map(Alert.model_validate, records))
        return Page[Alert](items=items, **paged(query, len(found)))

    @api.endpoint("GET", "/alerts/<int:alert_id>", AlertDetail)
    def read_alert(view: View, query: Shape, alert_id: int) -> AlertDetail:
        """One alert, with its evidence, what to check and its history."""
        alert = find_alert(view.workspace, alert_id)
        history = read_history(view.workspace.database, alert_id)
        appraise = Appraiser(view.workspace)
        more: dict[str, object] = {"checks": alert.checks, "trace": alert.evidence.trace}
        more |= {"assumptions": appraise(alert).assumptions}
        (record,) = as_records([alert], appraise, farm_alerts(view.workspace, alert.farm))
        return AlertDetail.model_validate(record | more | {"history": list(map(asdict, history))})

    @api.endpoint("PATCH", "/alerts/<int:alert_id>", AlertDetail, body=AlertChange)
    def change_alert(view: View, query: Shape, alert_id: int) -> AlertDetail:
        """Acknowledge, resolve, dismiss, reopen, assign, snooze or comment on an alert."""
        asked = read_json(AlertChange)
        change = Change(**asked.model_dump(exclude={"version"}))
        update_alert(view.workspace, alert_id, change, Edit(api.on.actor(), asked.version))
        return read_alert(view, query, alert_id)
