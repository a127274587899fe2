"""Where and since when? Turbines by weeks."""

from typing import Any

from analytics.alarms.overview import unseen
from analytics.errors import NotFoundError
from analytics.farm import in_words
from analytics.words import counted
from analytics.workflows.queries.fleet import notices
from dashboard.components.alerts import alerts_grid
from dashboard.components.blocks import card, download, heading, muted, notice, stack, tabs
from dashboard.components.findings import model_limits, model_notices
from dashboard.components.graphs import linked_graph
from dashboard.figures.heatmaps import farm_heatmap
from dashboard.figures.words import day_words
from dashboard.pages.farm import report
from dashboard.pages.page import Page
from dashboard.view import View

MOST_ALERTS = 50


def draw(view: View) -> Any:
    results, farm, period = view.results, view.farm, view.period
    component = view.query.get("component", "")
    if not (signals := results.target_keys(component)):
        raise NotFoundError(f"This model watches no {component!r}. Choose another component.")
    links = [view.link("turbine", turbine=name, component=component) for name in farm.turbine_names]
    choices = [("Worst component", ""), *((each.title, each.name) for each in results.components)]
    lead = (
        f"{counted(len(farm.turbines), 'turbine')}, {counted(len(results.signals), 'signal')} "
        f"each. Data ends {day_words(farm.span.last)}."
    )
    files = (
        download("Week's report", view.file("report.html", span="week", ending=view.today)),
        download("Month's report", view.file("report.html", span="month", ending=view.today)),
        download("Weekly rates", view.export("weekly")),
    )
    return stack(
        heading(farm.name, farm, lead, *files),
        *model_notices(view, results),
        card(
            f"Weekly alarm rate: {in_words(component or 'worst component').lower()}",
            tabs(
                (title, view.url(component=name, signal=None), name == component)
                for title, name in choices
            ),
            linked_graph(farm_heatmap(view.theme, results, signals, period, links), "farm"),
            hint=f"The alarms of “{results.detector.title}” alone; the list below has every "
            "model's alerts. Choose a cell to see what was in alarm that week.",
        ),
        _attention(view, component),
        model_limits(results),
    )


def _attention(view: View, component: str) -> Any:
    results, day = view.results, view.today
    account = view.account.of(component=component)
    notes = [*notices(results, day)]
    if absent := unseen(results, day):
        listed = ", ".join(f"{turbine} ({why})" for turbine, why in absent.items())
        notes.insert(0, f"Not evaluated in the last week, so not known to be healthy: {listed}.")
    alerts = [*account.open, *account.ended]
    return card(
        f"Needs attention on {day_words(day)}",
        None if account.open else notice("No alert is open.", "plain" if notes else "good"),
        alerts_grid(view, alerts[:MOST_ALERTS]) if alerts else None,
        muted(f"{len(alerts) - MOST_ALERTS} more are not listed. Choose a component.")
        if len(alerts) > MOST_ALERTS
        else None,
        *(notice(note, "warning") for note in notes),
    )


PAGE = Page(
    "farm", "Farm", "grid-3x3", draw, report.register, pickers=("turbine", "model", "period")
)
