"""Case studies and the farm's scorecard, with what users add to them."""

import math
from collections.abc import Mapping
from dataclasses import astuple, replace

import pandas as pd

from analytics.errors import NotFoundError, WindwatchError
from analytics.evaluation.cases import (
    LONGEST_PERIOD,
    Case,
    Study,
    case_events,
    case_outcome,
    indicator_results,
    stored_case,
)
from analytics.evaluation.load import neighbours
from analytics.evaluation.roc import Roc
from analytics.evaluation.savings import Cost
from analytics.evaluation.scorecard import Scorecard, WatchList, scorecard, was_listed
from analytics.farm import DAY, Event, EventKind, Farm, Period, Role, component_name
from analytics.watch.entries import listed_on
from analytics.words import day_in_words
from analytics.workflows.detection.results import Results, other_families
from analytics.workflows.queries.watch_list import differences
from analytics.workspace import Workspace
from analytics.workspace.farms import LOCAL, Edit
from analytics.workspace.records import events, studies
from analytics.workspace.records.alerts import read_verdicts
from analytics.workspace.records.description import load_farm

LONGEST_TEXT = 20_000
PLANNED = 366 * DAY  # how far ahead work may be logged


def load_cases(results: Results) -> list[Case]:
    """Every failure and marked period, in order of time."""
    saved = studies.read_studies(results.store)
    farm, training = results.farm, results.fit.period
    return [stored_case(farm, training, event, saved) for event in case_events(farm)]


def daily_power(farm: Farm, turbine: str, days: Period) -> pd.DataFrame:
    """Daily means in kW, of the `turbine` and as its `peers`' median. Empty without power."""
    if not (power := farm.main(Role.POWER)):
        return pd.DataFrame()
    names = [turbine, *neighbours(farm, turbine)]
    samples = pd.DataFrame({n: farm.read(n, [power.name], days)[power.name] for n in names})
    means = samples.resample("D").mean()
    return pd.DataFrame({"turbine": means[turbine], "peers": means[names[1:]].median(axis=1)})


def case_rocs(results: Results, signal: str, most: int) -> list[tuple[Event, Roc]]:
    """One target's ROC curve in each of its component's latest cases that has one."""
    cases = [c for c in load_cases(results) if signal in results.case_keys(c.event.component)]
    return [
        (case.event, seen.roc)
        for case in cases[-most:]
        for seen in indicator_results(results, case, [signal], members=False)
        if seen.roc
    ]


def farm_scorecard(results: Results, component: str = "", *, alone: bool = False) -> Scorecard:
    """Score the warnings against the failure log. Totals leave out the training period.

    Args:
        results: From `analyze` or `load_results`.
        component: By default every component.
        alone: Score this model only. By default the active models of the other families count
            too, as their alerts do in the inbox.

    Returns:
        Each failure's lead time in days, false alerts by component and by turbine, the
        turbine-years evaluated, the cost avoided in the farm's currency, and how many
        failed components were on the watch list. An open or confirmed alert is not false.
    """
    costs, verdicts = studies.read_costs(results.store), read_verdicts(results.store)
    if alone:
        return scorecard(results, costs, component, verdicts=verdicts)
    return scorecard(results, costs, component, other_families(results), _listed(results), verdicts)


def _listed(results: Results) -> WatchList:
    return lambda day: listed_on(results.farm, differences(results), day)


def cases_table(results: Results) -> pd.DataFrame:
    """A row for each case, target and member; one without figures where nothing could see it."""
    rows, others = [], other_families(results)
    for case in load_cases(results):
        overall = case_outcome(results, case, others)
        event, result = case.event, case_outcome(results, case)
        about = {
            "turbine": event.turbine,
            "component": event.component,
            "time": event.start,
            "kind": event.kind.value,
            "in_training": int(result.in_training),
            "limit": result.blind,
            "remarks": event.remarks,
            "warning_days": overall.lead_days,
            "warned_by": "|".join(dict.fromkeys(each.problem for each in overall.warned_by)),
            "on_watch_list": int(was_listed(results.farm, event, _listed(results))[0]),
            "counts": int(overall.counts),
        }
        seen = indicator_results(results, case)
        rows += [about] * (not seen)
        for each in seen:
            row = about | {
                "indicator": each.member,
                "signal": each.signal,
                "lead_days": each.lead_days,
            }
            if roc := each.roc:
                row |= {"auc_tpr": roc.auc_tpr, "auc_adt": roc.auc_adt}
                row |= {"tpr_at_5": roc.tpr[roc.marked], "adt_at_5": roc.adt[roc.marked]}
            rows.append(row)
    columns = (
        "turbine component time indicator auc_tpr auc_adt lead_days "
        "signal tpr_at_5 adt_at_5 in_training kind limit remarks "
        "warning_days warned_by on_watch_list counts"
    )
    table = pd.DataFrame(rows, columns=columns.split())
    return table.astype(
        {"lead_days": "Int64", "warning_days": "Int64", "time": "datetime64[us, UTC]"}
    )


def find_event(farm: Farm, event_id: int) -> Event:
    for event in farm.events:
        if event.id == event_id:
            return event
    raise NotFoundError(
        f"{farm.name} has no event {event_id}. `windwatch export {farm.name} events` lists them."
    )


def save_event(workspace: Workspace, farm: str, event: Event, edit: Edit = LOCAL) -> int:
    """Add an event to the log, or correct the one with its id.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        event: Its times must have a time zone.
        edit: Who makes the change, and the version that they last read.

    Returns:
        The event's id.
    """
    store = workspace.farm(farm)
    described = load_farm(store)
    if event.id is None or event.turbine != find_event(described, event.id).turbine:
        described.turbine(event.turbine)
    if event.start.tz is None or event.finish.tz is None:
        raise WindwatchError("The event's times have no time zone. Give one, such as UTC.")
    if event.finish < event.start:
        raise WindwatchError("The event ends before it starts. Swap its times.")
    if event.kind is EventKind.MARKED and event.end is None:
        raise WindwatchError("A marked period needs an end. Give the day that it lasted until.")
    if (event.finish - event.start).days > LONGEST_PERIOD:
        raise WindwatchError("The event lasts over ten years. Check its dates.")
    _check_length(event.remarks)
    event = replace(event, component=component_name(event.component))
    _check_plausible(described, event)
    return events.save_event(store, event, edit)


def _check_plausible(farm: Farm, event: Event) -> None:
    """Not in the future, and not in the log already."""
    today = max(pd.Timestamp.now("UTC"), farm.span.stop) + DAY
    failure = event.kind is EventKind.FAILURE
    if (event.start > today and failure) or event.finish > today + PLANNED:
        when = farm.day_of(event) if event.start > today else event.finish.date()
        how_far = "in the future" if failure else "over a year ahead"
        raise WindwatchError(f"{day_in_words(when)} is {how_far}. Check the year.")

    def identity(each: Event) -> tuple[object, ...]:
        return each.turbine, each.component, each.kind, each.start.tz_convert("UTC").floor("min")

    same = [other.id for other in farm.events if identity(other) == identity(event)]
    if same and event.id not in same:
        raise WindwatchError(
            f"The log has this event already, on {day_in_words(farm.day_of(event))} (number "
            f"{same[0]}). Edit that one, or give another time."
        )


def remove_event(workspace: Workspace, farm: str, event_id: int, edit: Edit = LOCAL) -> None:
    """Remove an event from the log.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        event_id: From `save_event`, or the table `events`.
        edit: Who makes the change, and the version that they last read.
    """
    events.remove_event(workspace.farm(farm), event_id, edit)


def save_study(
    workspace: Workspace, farm: str, event_id: int, study: Study, edit: Edit = LOCAL
) -> None:
    """Save the healthy period, faulty period and notes of a case study.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        event_id: The id of the case's event.
        study: A period left as None takes its default.
        edit: Who makes the change, and the version that they last read.
    """
    store = workspace.farm(farm)
    find_event(load_farm(store), event_id)
    study.check()
    _check_length(study.notes)
    studies.write_study(store, event_id, study, edit)


def save_costs(
    workspace: Workspace, farm: str, costs: Mapping[str, Cost], edit: Edit = LOCAL
) -> None:
    """Set the costs from which savings are worked out.

    Args:
        workspace: Where the farm is kept.
        farm: The farm's name.
        costs: By component. Amounts are 0 or more, all in one currency.
        edit: Who makes the change, and the version that they last read.
    """
    for component, cost in costs.items():
        if not all(math.isfinite(amount) and amount >= 0 for amount in astuple(cost)):
            raise WindwatchError(f"The costs of {component} must be numbers of 0 or more.")
    studies.write_costs(workspace.farm(farm), costs, edit)


def _check_length(text: str) -> None:
    if len(text) > LONGEST_TEXT:
        raise WindwatchError(f"The text has over {LONGEST_TEXT:,} characters. Shorten it.")
