"""Which farms and turbines need me today, and what has changed since last week?"""

from collections import Counter
from typing import Any

import pandas as pd
from dash import html

from analytics.alarms.findings import Severity, Trend
from analytics.workflows.demo import make_demo
from analytics.workflows.fleet import FarmStatus, fleet_status
from dashboard.callbacks import Callbacks, Done, Submitted
from dashboard.components.blocks import (
    card,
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
from dashboard.components.findings import findings_table, severity_badge
from dashboard.components.forms import Form
from dashboard.figures.words import counted, day_words
from dashboard.jobs import Ending, Task
from dashboard.pages.page import Page
from dashboard.tray import start_job
from dashboard.view import View, page_url

MOST_FINDINGS = 40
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
    found = [
        (status.farm, finding, explanation)
        for status in statuses
        for finding, explanation in status.findings.items()
        if status.farm
    ]
    found.sort(key=lambda each: each[1].rank)
    trends = Counter(finding.trend for _, finding, _ in found)
    turbines = sum(len(status.farm.turbines) for status in statuses if status.farm)
    unseen = sum(
        len(status.unseen if status.model else status.farm.turbines)
        for status in statuses
        if status.farm
    )
    more = len(found) - MOST_FINDINGS
    return stack(
        heading("Fleet", None, "Each farm as it stood on its last day of data."),
        tiles(
            tile("Components in alarm", len(found) - trends[Trend.CLEARED], "on the last day"),
            tile("New", trends[Trend.NEW], "since a week before"),
            tile("Worse", trends[Trend.WORSE], "by 1 °C or more in a week"),
            tile("Cleared", trends[Trend.CLEARED], "since a week before"),
            tile("Not judged", unseen, f"of {counted(turbines, 'turbine')} in the last week"),
        ),
        card(
            "Needs attention",
            findings_table(found[:MOST_FINDINGS], view)
            if found
            else notice("No component that could be judged is in alarm.", "good"),
            muted(f"{more} milder ones are on their farms' pages.") if more > 0 else None,
        ),
        card(
            "Farms",
            table(
                ["Farm", "Worst", "Turbines", "Data ends", f"Last {WEEKS} weeks", "Notes"],
                map(_row, statuses),
                numeric=[2],
            ),
            hint="A week is the darker, the more turbines had a component in alarm for most of it.",
        ),
    )


def _row(status: FarmStatus) -> list[Any]:
    farm = status.farm
    name = html.A(status.name, href=page_url("farm", status.name), className="place")
    worst = max((finding.severity for finding in status.findings), default=Severity.NONE)
    notes: list[Any] = [*status.notices]
    for reason, count in Counter(status.unseen.values()).items():
        names = [turbine for turbine, why in status.unseen.items() if why == reason]
        notes.append(f"{', '.join(names) if count <= 6 else counted(count, 'turbine')}: {reason}.")
    if farm and not status.model:
        notes.append(html.A("Analyse this farm", href=page_url("farm", status.name)))
    return [
        html.Span([name, " ", simulated(farm)], className="nowrap"),
        severity_badge(worst) if worst else muted("No alarm" if status.model else "Unknown"),
        len(farm.turbines) if farm else "",
        html.Span(day_words(farm.span.last), className="nowrap") if farm else "",
        "" if status.weekly is None else _strip(status.weekly.tail(WEEKS)),
        [html.Div(note) for note in notes],
    ]


def _strip(shares: pd.Series) -> html.Div:
    def cell(week: pd.Timestamp, share: float) -> html.I:
        if pd.isna(share):
            return html.I(className="absent", title=f"{day_words(week)}: not judged")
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


PAGE = Page("fleet", "Fleet", "grid-1x2", draw, register, of_farm=False)
