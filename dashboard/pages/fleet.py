"""Which farms and turbines need me today, and what has changed since last week?"""

from collections import Counter
from typing import Any

import pandas as pd
from dash import html
from flask import Response

from analytics.alerts.alert import Status
from analytics.alerts.groups import in_groups
from analytics.alerts.severity import Severity
from analytics.words import counted
from analytics.workflows.importing.demo import make_demo
from analytics.workflows.queries.fleet import FarmStatus, fleet_status
from analytics.workflows.queries.inbox import Inbox, load_inbox
from analytics.workspace import Workspace
from analytics.workspace.records.alerts import latest_entry
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.alerts import alerts_grid, alerts_watch
from dashboard.components.blocks import (
    card,
    download,
    empty,
    heading,
    muted,
    notice,
    simulated,
    stack,
    table,
    tile,
    tiles,
)
from dashboard.components.findings import severity_badge
from dashboard.components.forms import Form
from dashboard.figures.words import day_words
from dashboard.jobs import Ending, Task
from dashboard.pages.alerts.drop_folders import drop_trouble
from dashboard.pages.alerts.notifications import unsent_notice
from dashboard.pages.page import Page
from dashboard.tables import csv_response
from dashboard.tray import start_job
from dashboard.view import View, page_url

MOST_ALERTS = 25
WEEKS = 26
DEMO = Form("demo")


def draw(view: View) -> Any:
    statuses = fleet_status(view.workspace)
    if not statuses:
        return empty(
            "No farms yet",
            "Import your SCADA files, or look round with simulated farms first.",
            html.A("Import a farm", href=page_url("import"), className="btn btn-sm btn-primary"),
            DEMO(DEMO.button("make", "Make the simulated farms", "quiet")),
        )
    inbox = load_inbox(view.workspace)
    active = [alert for alert in inbox.select("all") if alert.standing]
    courses = Counter(alert.course for alert in inbox.alerts)
    turbines = sum(len(status.farm.turbines) for status in statuses if status.farm)
    unseen = sum(
        len(status.unseen if status.model else status.farm.turbines)
        for status in statuses
        if status.farm
    )
    waiting = sum(alert.status is Status.OPEN for alert in active)
    worst = {alert.farm: alert.severity for alert in reversed(active)}
    statuses.sort(key=lambda status: -worst.get(status.name, Severity.NONE))
    return stack(
        heading("Fleet", None, "Each farm as it stood on its last day of data."),
        unsent_notice(view),
        tiles(
            tile("Alerts", len(active), f"{waiting} not acknowledged"),
            tile("New", courses["new"], "since a week before"),
            tile("Worse", courses["worse"], "than a week before"),
            tile("Cleared", courses["cleared"], "since a week before"),
            tile("Not evaluated", unseen, f"of {counted(turbines, 'turbine')} in the last week"),
        ),
        _inbox(view, inbox),
        card(
            "Farms",
            table(
                ["Farm", "Worst", "Turbines", "Data ends", f"Last {WEEKS} weeks", "Notes"],
                (_row(view, status, worst.get(status.name)) for status in statuses),
                numeric=[2],
            ),
            hint="Darker means more turbines in alarm for most of the week.",
            tools=download("CSV", "/farms.csv"),
        ),
        alerts_watch(latest_entry(view.workspace.database)),
    )


def _inbox(view: View, inbox: Inbox) -> Any:
    due = inbox.select("inbox")
    ended = [alert for alert in inbox.select("resolved") if alert.course and not alert.standing]
    shown, snoozed = in_groups([*due, *ended])[:MOST_ALERTS], len(inbox.select("snoozed"))
    more = len(due) - MOST_ALERTS
    return card(
        "Inbox",
        None if due else notice("No alert needs action.", "good"),
        alerts_grid(view, shown) if shown else None,
        muted(f"{more} milder ones are on the Alerts page.") if more > 0 else None,
        muted(f"Snoozed, and not listed: {snoozed}.") if snoozed else None,
        tools=html.A("All alerts", href=page_url("alerts"), className="btn btn-sm btn-quiet"),
    )


def _row(view: View, status: FarmStatus, worst: Severity | None) -> list[Any]:
    farm = status.farm
    name = html.A(status.name, href=page_url("farm", status.name), className="place")
    notes: list[Any] = [*status.notices]
    for reason, count in Counter(status.unseen.values()).items():
        names = [turbine for turbine, why in status.unseen.items() if why == reason]
        notes.append(f"{', '.join(names) if count <= 6 else counted(count, 'turbine')}: {reason}.")
    if farm and not status.model:
        notes.append(html.A("Analyse this farm", href=page_url("farm", status.name)))
    if trouble := drop_trouble(view.workspace.farm(status.name)):
        notes.append(html.A(trouble, href=page_url("alerts", tab="folders")))
    return [
        html.Span([name, " ", simulated(farm)], className="nowrap"),
        severity_badge(worst) if worst else muted("No alert" if status.model else "Unknown"),
        len(farm.turbines) if farm else "",
        html.Span(day_words(farm.span.last), className="nowrap") if farm else "",
        "" if status.weekly is None else _strip(status.weekly.tail(WEEKS)),
        [html.Div(note) for note in notes],
    ]


def _farms_table(workspace: Workspace) -> pd.DataFrame:
    alerts = Counter(alert.farm for alert in load_inbox(workspace).alerts if alert.standing)
    rows = [
        (
            *(status.name, int(farm.simulated), len(farm.turbines), farm.span.last),
            *(status.model, alerts[status.name], " ".join(status.notices)),
        )
        for status in fleet_status(workspace)
        if (farm := status.farm)
    ]
    columns = ["farm", "simulated", "turbines", "data_ends", "model", "alerts", "notes"]
    return pd.DataFrame(rows, columns=columns)


def _strip(shares: pd.Series) -> html.Div:
    def cell(week: pd.Timestamp, share: float) -> html.I:
        if pd.isna(share):
            return html.I(className="absent", title=f"{day_words(week)}: not evaluated")
        title = f"{day_words(week)}: {share:.0%} of turbines"
        return html.I(style={"--share": f"{share**0.5:.0%}"}, title=title)

    return html.Div([cell(*each) for each in shares.items()], className="strip")


def demo_job(task: Task) -> Ending:
    make_demo(task.workspace, task.progress)
    return "The simulated farms are ready.", page_url("fleet")


def register(on: Callbacks) -> None:
    @on.form(DEMO.name)
    def make(view: View, sent: Submitted) -> Done:
        return start_job(view, sent.edit.actor, demo_job, "Simulating farms")

    @on.route("read", "/farms.csv")
    def farms(view: View) -> Response:
        return csv_response(_farms_table(view.workspace), "farms")


PAGE = Page("fleet", "Fleet", "grid-1x2", draw, register, of_farm=False)
