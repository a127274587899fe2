"""A High alert is never lost behind the milder alert that explains it."""

from dataclasses import replace

import pytest

from analytics.alerts.jobs.account import Account
from analytics.alerts.severity import Severity
from analytics.planning.jobs.inbox import load_inbox
from analytics.reports.jobs.reporting import review
from analytics.store import Workspace
from dashboard.pages import fleet
from dashboard.pages.production import report
from dashboard.pages.production.report import first_page
from dashboard.view import View
from tests.analytics.alerts.test_groups import alert, numbered


@pytest.fixture(scope="module")
def seen(analysed_once):
    return review(Workspace(analysed_once), "hill")


def groups(count):
    """On each turbine, Medium trips that explain High heat. The most severe come first."""
    made = []
    for turbine in (f"T{n:02}" for n in range(count)):
        heat = alert("heat", "gearbox", turbine=turbine)
        high = heat.evidence.model_copy(update={"severity": Severity.HIGH})
        made += [alert("trips", "gearbox", turbine=turbine), heat.with_(evidence=high)]
    return sorted((each.with_(farm="hill") for each in numbered(*made)), key=lambda a: a.rank)


def test_the_first_page_gives_a_group_its_worst_severity(seen):
    high, cause = groups(1)
    sections = first_page(replace(seen, account=Account(seen.account.day, [high, cause], [])))
    [(severity, where, *_)] = next(s for s in sections if s.title == "Open alerts").table[1:]
    assert severity == "High"
    assert where == f"{high.place} (and 1 more; likeliest cause: {cause.place})"


def test_the_report_plots_every_high_alert_before_any_milder_one(seen):
    alerts = groups(report.MOST_PLOTS)
    page = report.farm_report(replace(seen, account=Account(seen.account.day, alerts, [])))
    plotted = [each for each in alerts if f"<h2>Alert {each.id}:" in page]
    assert [each.severity for each in plotted] == [Severity.HIGH] * report.MOST_PLOTS


def test_the_fleet_page_leaves_out_only_milder_alerts(analysed_once):
    workspace = Workspace(analysed_once)
    inbox = replace(load_inbox(workspace), alerts=groups(20))
    card = fleet._inbox(View(workspace, "fleet"), inbox)
    assert str(card).count("▲ High") == 20
