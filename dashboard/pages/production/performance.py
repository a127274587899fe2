"""A turbine's binned curves, and every turbine's standing differences."""

from typing import Any

from dash import html

from analytics.farm import Period
from analytics.production import MIN_DAYS, compare_curves, production_totals, standing_differences
from analytics.words import listed
from dashboard.components.blocks import card, columns, muted, notice, table
from dashboard.components.graphs import graph
from dashboard.pages.production.figures import curves
from dashboard.view import View
from dashboard.words import number, period_words, with_unit

MOST_FINDINGS = 8


def draw(view: View) -> list[Any]:
    # A week is too short for a standing difference.
    return [_curves(view, view.week or view.period), _standing(view, view.until_today)]


def _curves(view: View, days: Period) -> Any:
    sums = production_totals(view.workspace, view.store.name, days.first, days.last)
    order = sums.sort_values(["lost_performance_kwh", "hours_recorded"], ascending=False)
    seen = compare_curves(view.store, view.turbine or order.index[0], days)
    plots = [graph(each) for each in curves(view.theme, seen)]
    against = f"its nearest peers ({listed(seen.neighbours)}) and " if seen.neighbours else ""
    hint = (
        f"Normal operation from {period_words(seen.period)}, by the method of bins, against "
        f"{against}its own training period ({period_words(seen.training)})."
    )
    if not view.turbine:
        hint += " Choose a turbine to see its curves."
    none = "No curve can be drawn. It takes a wind speed signal, and some hours of production."
    return card(
        f"Power, pitch and speed curves of {seen.turbine}",
        *(columns(*plots[n : n + 2]) for n in range(0, len(plots), 2)),
        None if plots else notice(none),
        hint=hint,
    )


def _standing(view: View, days: Period) -> Any:
    found = [
        each
        for each in standing_differences(view.store, days)
        if each.compared and view.turbine in (None, each.turbine)
    ]
    rows = [
        [
            html.A(each.turbine, href=view.url(turbine=each.turbine)),
            *(with_unit(number(100 * share, sign=True), "%") for share in (each.wind, each.energy)),
            with_unit(number(each.north, 0, sign=True), "°"),
        ]
        for each in sorted(found, key=lambda each: not each.findings)
    ]
    findings = [f"{each.turbine}: {words}" for each in found for words in each.findings]
    head = ["Turbine", "Wind speed at equal power", "Energy without stops", "Nacelle direction"]
    none = f"It takes three turbines in a peer group, and {MIN_DAYS} days of production."
    unlisted = len(findings) - MOST_FINDINGS
    return columns(
        card(
            "Standing differences",
            *(notice(each, "warning") for each in findings[:MOST_FINDINGS]),
            muted(f"{unlisted} more. Choose a turbine.") if unlisted > 0 else None,
            table(head, rows, (1, 2, 3)) if rows else notice(none),
            hint=f"Against the median of the peers, {period_words(days)}. A difference that was "
            "always there opens no alert. Energy also differs with a turbine's position.",
        )
    )
