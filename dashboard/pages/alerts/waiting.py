"""The cards that say what waiting costs, on which assumptions, and what was lost."""

from typing import Any

from dash import html

from analytics.farm import Farm, in_words
from analytics.planning.appraisal import LEAST_KWH, WEEKS, Waiting
from analytics.planning.deadline import Deadline
from analytics.planning.losses import WEEK_DAYS
from analytics.reports.jobs.alert_context import largest_stops
from analytics.words import day_in_words
from dashboard.components.blocks import card, table, tile, tiles
from dashboard.components.graphs import graph
from dashboard.components.rights import for_operators
from dashboard.figures.alerts import loss_plot
from dashboard.view import View, page_url
from dashboard.words import energy_words, number, time_words


def waiting_card(waiting: Waiting) -> Any:
    if not waiting.deadline:
        return None
    sentences = waiting.loss_sentence, f"{waiting.cost_sentence} {waiting.verdict}".strip()
    href = page_url("cases", waiting.alert.farm, tab="costs")
    edit = html.A("Edit the costs", href=href, className="btn btn-sm btn-quiet")
    return card(
        "What waiting costs",
        _figures(waiting, waiting.deadline),
        *(html.P(each) for each in sentences if each),
        html.Ul([html.Li(each) for each in waiting.assumptions], className="notes"),
        tools=for_operators(edit) if waiting.cost_sentence else None,
    )


def loss_card(view: View, farm: Farm, waiting: Waiting) -> Any:
    if not (loss := waiting.loss):
        return None
    if loss.total_kwh < LEAST_KWH:
        return None if waiting.deadline else card("Lost energy", html.P(waiting.loss_sentence))
    stops = stops_table(view, farm, waiting)
    return card(
        "Lost energy",
        None if waiting.deadline else html.P(waiting.loss_sentence),
        graph(loss_plot(view.theme, loss.days)),
        table(stops[0], stops[1:], numeric=[2, 3]) if stops else None,
        hint=" ".join(waiting.assumptions) if not waiting.deadline else None,
    )


def stops_table(view: View, farm: Farm, waiting: Waiting) -> list[list[str]]:
    """The first row is the head."""
    if not waiting.loss:
        return []
    rows = [
        [
            time_words(s.start, farm.timezone),
            in_words(s.cause),
            number(s.hours),
            energy_words(s.lost_kwh),
        ]
        for s in largest_stops(view.workspace, waiting.alert, waiting.loss.period).itertuples()
    ]
    return (
        [[f"Largest stops ({farm.timezone})", "Cause", "Lasted (h)", "Lost"], *rows] if rows else []
    )


def _figures(waiting: Waiting, due: Deadline) -> Any:
    money = waiting.price.words
    found = [tile("Inspect by", day_in_words(due.day), due.words)]
    if (kwh := waiting.week_kwh) is not None:
        found.append(
            tile(
                f"Lost in {WEEK_DAYS} days",
                energy_words(kwh),
                money(waiting.week_money),
            )
        )
    if waiting.at_stake:
        when = "If it fails" if waiting.if_it_fails else f"In {WEEKS} weeks"
        found.append(tile("At stake", money(waiting.at_stake), when))
    return tiles(*found)
