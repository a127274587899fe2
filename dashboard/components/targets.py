"""The components and targets of several models, and the links that lead to them."""

from collections.abc import Sequence

from analytics.alarms.jobs.results import Results
from analytics.alarms.worst_weeks import ModelTarget, targets_of
from analytics.alerts.problems.registry import problem_type
from analytics.farm import Period
from dashboard.figures.heatmaps import Links
from dashboard.view import View


def worth_listing(shown: ModelTarget[Results], period: Period, turbine: str = "") -> bool:
    """A sensor's limits, trips and faults are listed only if they were in alarm in the period."""
    if not problem_type(shown.target.problem).on_every_sensor:
        return True
    alarms = shown.results.alarms(shown.target.key)
    own = alarms[turbine] if turbine else alarms
    return bool(own.to_numpy()[period.covers(alarms.index)].any())


def components_of(models: Sequence[Results], period: Period, turbine: str = "") -> list[str]:
    """All of the first model's, and those of the others that are worth listing."""
    names = [component.name for component in models[0].components]
    for each in targets_of(models[1:]):
        if each.target.component not in names and worth_listing(each, period, turbine):
            names.append(each.target.component)
    return names


def target_query(view: View, shown: ModelTarget[Results]) -> dict[str, str | None]:
    """What an address of the Turbine page needs, to show this target."""
    return {"model": view.model_query(shown.results), "signal": shown.target.key, "component": None}


def heatmap_links(view: View, rows: Sequence[str]) -> Links:
    monday = view.day("week") if view.week and view.week.overlap(view.period) else None
    return Links(rows, lambda shown: target_query(view, shown), monday)
