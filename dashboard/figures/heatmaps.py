"""Weekly alarm rates, white to purple (Raymond et al. 2022, figure 2)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from analytics.alarms import Assessment, ModelTarget, WorstWeeks
from analytics.farm import DAY, WHOLE_TURBINE, Calendar, Event, Farm, Period, in_words
from analytics.operation import DayState
from analytics.words import day_in_words
from dashboard.figures.theme import DAY_FORMAT, Figure, Theme, Trace, dates, figure, text, values
from dashboard.words import component_words, event_words, target_title

Targets = Sequence[ModelTarget[Any]]
Query = Mapping[str, str | None]  # changes to an address; None removes a name

WEEK_MS = 7 * 86_400_000
WEEKLY_CELLS = {  # a heatmap's cell spans the week that starts on its date
    "xperiod": WEEK_MS,
    "xperiod0": "2024-01-01",  # a Monday
    "xperiodalignment": "middle",
    "xgap": 1,
    "ygap": 1,
}
SYMBOLS = {
    DayState.NO_DATA: "x-thin",
    DayState.STOPPED: "square-open",
    DayState.SENSOR_FAULT: "asterisk",
    DayState.NOT_EVALUATED: "line-ew",
    DayState.DERATED: "triangle-down-open",
}
_STATE_WORDS = {state.value: state.words for state in DayState}


@dataclass(frozen=True)
class Links:
    """Where cells lead: to their row's link, with the `query` of the target that they name."""

    rows: Sequence[str] = ()
    query: Callable[[ModelTarget[Any]], Query] | None = None
    week: date | None = None  # the one that is chosen


def farm_heatmap(
    theme: Theme, results: Assessment, signals: list[str], period: Period, links: Sequence[str] = ()
) -> Figure:
    """Turbines by weeks, for `signals` of one model."""
    targets = [ModelTarget(results, results.target(signal)) for signal in signals]
    return turbines_heatmap(theme, targets, period, Links(links))


def turbines_heatmap(theme: Theme, targets: Targets, period: Period, links: Links) -> Figure:
    """Turbines by weeks; each cell is the worst of `targets`."""
    found, parts = WorstWeeks(targets, period), {each.target.component for each in targets}
    failures = targets[0].results.farm.failures
    shown = [(event.turbine, event) for event in failures if _is_of(event, parts)]
    states = _states(targets).loc[found.rates.index]
    return _heatmap(theme, targets, found.rates, found.worst, states, shown, period, links)


def _is_of(failure: Event, components: set[str]) -> bool:
    """Whether a heatmap of these components marks the failure. One of several marks them all."""
    if len(components) > 1 or WHOLE_TURBINE in components:
        return True
    return failure.component in ("", *components)


def components_heatmap(
    theme: Theme, components: Mapping[str, Targets], turbine: str, period: Period, links: Links
) -> Figure:
    """One turbine's components by weeks; each cell is the worst of the component's targets."""
    rates, states, worst = {}, {}, []
    targets: list[ModelTarget[Any]] = []
    for component, own in components.items():
        found, row = WorstWeeks(own, period), component_words(component)
        rates[row], states[row] = found.rates[turbine], _states(own)[turbine]
        place = found.worst[:, found.rates.columns.get_loc(turbine)]
        # From a position among its own targets to one among all. -1 stands for none.
        worst.append(np.where(place < 0, -1, place + len(targets)))
        targets += own
    logged = targets[0].results.farm.failures
    failures = [
        (component_words(event.component or WHOLE_TURBINE), event)
        for event in logged
        if event.turbine == turbine
    ]
    table = pd.DataFrame(rates)
    reasons = pd.DataFrame(states).loc[table.index]
    return _heatmap(theme, targets, table, np.transpose(worst), reasons, failures, period, links)


def _states(targets: Targets) -> pd.DataFrame:
    return targets[0].results.weekly_states(targets[0].target.key)


def _heatmap(
    theme: Theme,
    targets: Targets,
    rates: pd.DataFrame,
    worst: np.ndarray,
    states: pd.DataFrame,
    failures: list[tuple[str, Event]],
    period: Period,
    links: Links,
) -> Figure:
    """Draw `rates`. Like `worst` (a position in `targets`) and `states`, it is weeks by rows."""
    weeks, rows = rates.index, [text(name) for name in rates.columns]
    row_height = int(np.clip(240 // len(rows), 11 if len(rows) > 20 else 17, 36))
    shown = Period.of_labels(weeks).widened(after=6)
    farm, known = targets[0].results.farm, Period(shown.first, period.last)
    failures = [
        (row, e)
        for row, e in failures
        if row in rates.columns and farm.calendar.holds(known, e.start)
    ]
    size = int(np.clip(min(row_height / 4, 330 / len(weeks)), 3, 7))
    traces = [
        _cells(theme, targets, rates, worst, states),
        *_state_marks(theme, states, rates.notna(), size),
        *_failure_marks(theme, failures, farm),
    ]
    meta: dict[str, Any] = {"rows": rows, "links": list(links.rows)}
    if links.query:
        meta |= {"queries": [*map(links.query, targets)], "worst": worst.T.tolist()}
    marks = _training_band(theme, targets[0].results.bank.training, shown)
    if links.week:
        ends = {"x0": str(links.week), "x1": str(links.week + 7 * DAY), "y0": 0, "y1": 1}
        marks["shapes"].append(ends | {"yref": "paper", "line": {"color": theme.ink, "width": 1.5}})
    return figure(
        theme,
        traces,
        row_height * len(rows) + 98,
        plot_bgcolor=theme.absent,
        hoverdistance=1,  # or a failure's mark would take the clicks of the cells beside it
        showlegend=True,
        legend={
            "y": 0,
            "yref": "container",
            "yanchor": "bottom",
            "itemclick": False,
            "itemdoubleclick": False,
        },
        margin={"t": 34, "b": 64},
        xaxis={
            "type": "date",
            "range": [str(shown.first), str(shown.day_after)],
            "showgrid": False,
            "fixedrange": True,
        },
        yaxis=rows_axis(theme, len(rows), row_height),
        meta=meta,
        **marks,
    )


def rows_axis(theme: Theme, rows: int, row_height: int) -> dict[str, Any]:
    """The y axis of a heatmap: every row named, the first at the top."""
    return {
        "type": "category",
        "range": [rows - 0.5, -0.5],
        "showgrid": False,
        "fixedrange": True,
        "dtick": 1,
        "ticklabelstandoff": 6,
        "tickfont": {"color": theme.ink, "size": min(12, row_height - 2)},
    }


def _cells(
    theme: Theme, targets: Targets, rates: pd.DataFrame, worst: np.ndarray, states: pd.DataFrame
) -> Trace:
    """The coloured cells. Each one's hover names its worst target, or why it has no rate."""
    names = [f"{component_words(t.target.component)}: {target_title(t.target)}" for t in targets]
    titles = np.array([*map(text, names), ""], dtype=object)  # the last is for a `worst` of -1
    hover = np.where(rates.isna(), states.replace(_STATE_WORDS), titles[worst])
    return {
        "type": "heatmap",
        "x": dates(rates.index),
        "y": [text(name) for name in rates.columns],
        "z": values(100 * rates.T, 0),
        "customdata": hover.T.tolist(),
        **WEEKLY_CELLS,
        "zmin": 0,
        "zmax": 100,
        "colorscale": theme.heat_scale,
        "colorbar": {
            "title": {"text": "Time in alarm", "side": "right", "font": {"size": 11}},
            **{"orientation": "h", "x": 0.98, "xanchor": "right", "y": 1, "yanchor": "bottom"},
            **{"lenmode": "pixels", "len": 190, "thickness": 7, "xpad": 0, "ypad": 2},
            "outlinecolor": theme.absent,
            "tickvals": [0, 100],
            "ticktext": ["0%", "100%"],
            "tickfont": {"size": 10},
            "ticklabeloverflow": "allow",
        },
        "hovertemplate": f"<b>%{{y}}</b>, week of %{{x|{DAY_FORMAT}}}<br>%{{z}}% in alarm<br>"
        "%{customdata}<extra></extra>",
        "hoverongaps": True,
    }


def _training_band(theme: Theme, training: Period, shown: Period) -> dict[str, list[Any]]:
    """A bracket above the days that the model learned from, where its results are no test."""
    inside = training.overlap(shown)
    if inside is None or inside.length * 50 < shown.length:
        return {"shapes": [], "annotations": []}
    bar = {
        "type": "line",
        "x0": str(inside.first),
        "x1": str(inside.day_after),
        "yref": "paper",
        "ysizemode": "pixel",
        "yanchor": 1,
        "y0": 4,
        "y1": 4,
        "line": {"color": theme.muted, "width": 2},
    }
    label = {
        "text": "Training period",
        "x": str(inside.first),
        "xanchor": "left",
        "yref": "paper",
        "y": 1,
        "yanchor": "bottom",
        "yshift": 4,
        "showarrow": False,
        "font": {"size": 11},
    }
    return {"shapes": [bar], "annotations": [label]}


def _state_marks(
    theme: Theme, states: pd.DataFrame, evaluated: pd.DataFrame, size: int
) -> list[Trace]:
    """Mark the weeks that were not evaluated with the reason, and evaluated ones if derated."""
    middles = np.array([f"{day} 12:00" for day in dates(states.index + 3 * DAY)])
    rows = np.array([text(name) for name in states.columns])
    traces = []
    for state, symbol in SYMBOLS.items():
        eligible = evaluated if state is DayState.DERATED else ~evaluated
        week, row = np.nonzero((eligible & (states == state.value)).to_numpy())
        if len(week):
            marker = {
                "symbol": symbol,
                "size": size,
                "color": theme.muted,
                "line": {"width": 1, "color": theme.muted},
            }
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "x": middles[week].tolist(),
                    "y": rows[row].tolist(),
                    "name": in_words(state.words),
                    "marker": marker,
                    "hoverinfo": "skip",
                }
            )
    return traces


def _failure_marks(theme: Theme, failures: list[tuple[str, Event]], farm: Farm) -> list[Trace]:
    if not failures:
        return []
    times = [event.start.tz_convert(farm.calendar.zone) for _, event in failures]
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "x": [f"{time:%Y-%m-%d %H:%M}" for time in times],
            "y": [text(row) for row, _ in failures],
            "text": [event_hover(event, farm.timezone) for _, event in failures],
            "customdata": [{"component": event.component or None} for _, event in failures],
            "name": "Logged failure",
            "marker": {
                "symbol": "diamond",
                "size": 10,
                "color": theme.danger,
                "line": {"color": theme.panel, "width": 1.5},
            },
            "hovertemplate": "%{text}<extra></extra>",
        }
    ]


def event_hover(event: Event, timezone: str) -> str:
    where = f"{text(event.turbine)}, {day_in_words(Calendar(timezone).day(event.start))}"
    return f"<b>{text(event_words(event))}</b>, {where}<br>{text(event.remarks[:90])}"
