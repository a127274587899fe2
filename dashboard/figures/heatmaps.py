"""Weekly alarm rates, white to purple (Raymond et al. 2022, figure 2)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.alarms.rates import mondays
from analytics.farm import DAY, Event, Period, in_words
from analytics.quality.survey import DayState
from dashboard.figures.theme import Figure, Theme, Trace, dates, figure, text, values
from dashboard.figures.words import day_words, event_words

WEEK_MS = 7 * 86_400_000
SYMBOLS = {
    DayState.NO_DATA: "x-thin",
    DayState.STOPPED: "square-open",
    DayState.SENSOR_FAULT: "asterisk",
    DayState.NOT_EVALUATED: "line-ew",
    DayState.DERATED: "triangle-down-open",
}
_STATE_WORDS = {state.value: state.words for state in DayState}


def weeks_of(period: Period) -> pd.DatetimeIndex:
    return mondays(period.days).unique()


def farm_heatmap(
    theme: Theme, results: Assessment, signals: list[str], period: Period, links: Sequence[str] = ()
) -> Figure:
    """Turbines by weeks; each cell is the worst of `signals`."""
    weeks, farm = weeks_of(period), results.farm
    rates = np.stack([results.weekly(signal).loc[weeks].to_numpy() for signal in signals])
    worst = np.nan_to_num(rates, nan=-1).argmax(axis=0)
    table = pd.DataFrame(np.fmax.reduce(rates), weeks, farm.turbine_names)
    names = np.array([text(results.target(signal).title) for signal in signals], dtype=object)
    parts = {results.target(signal).component for signal in signals}
    failures = [
        (event.turbine, event)
        for event in farm.failures
        if len(parts) > 1 or event.component in ("", *parts)
    ]
    states = results.weekly_states(signals[0]).loc[weeks]
    return _heatmap(theme, table, states, names[worst], failures, results.bank.training, links)


def turbine_heatmap(
    theme: Theme, results: Assessment, turbine: str, period: Period, links: Sequence[str] = ()
) -> Figure:
    """Components by weeks; each cell is the worst of the component's targets."""
    weeks = weeks_of(period)
    rates, states, names = {}, {}, []
    for component in results.components:
        own = pd.DataFrame({t.key: results.weekly(t.key)[turbine] for t in component.targets})
        own = own.loc[weeks]
        rates[component.title] = own.max(axis=1)
        states[component.title] = results.weekly_states(component.targets[0].key)[turbine]
        names.append(
            [text(component.targets[n].title) for n in own.fillna(-1).to_numpy().argmax(1)]
        )
    failures = [(in_words(e.component), e) for e in results.farm.failures if e.turbine == turbine]
    table, reasons = pd.DataFrame(rates), pd.DataFrame(states).loc[weeks]
    worst_titles = np.array(names, dtype=object).T
    return _heatmap(theme, table, reasons, worst_titles, failures, results.bank.training, links)


def _heatmap(
    theme: Theme,
    rates: pd.DataFrame,
    states: pd.DataFrame,
    worst_titles: np.ndarray,
    failures: list[tuple[str, Event]],
    training: Period,
    links: Sequence[str],
) -> Figure:
    """Frames are weeks by rows."""
    weeks, rows = rates.index, [text(name) for name in rates.columns]
    row_height = max(int(np.clip(330 // len(rows), 11, 30)), 90 // len(rows))  # room for the scale
    hover = np.where(
        rates.isna(), states.replace(_STATE_WORDS), np.where(rates > 0, worst_titles, "")
    )
    cells = {
        "type": "heatmap",
        "x": dates(weeks),
        "y": rows,
        "z": values(100 * rates.T, 0),
        "customdata": hover.T.tolist(),
        "xperiod": WEEK_MS,
        "xperiod0": "2024-01-01",  # a Monday
        "xperiodalignment": "middle",
        "zmin": 0,
        "zmax": 100,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[n / (len(theme.heat) - 1), color] for n, color in enumerate(theme.heat)],
        "colorbar": {
            "title": {"text": "Time in alarm", "side": "right"},
            "thickness": 10,
            "outlinecolor": theme.absent,
            "tickvals": [0, 50, 100],
            "ticktext": ["0%", "50%", "100%"],
            "ypad": 0,
        },
        "hovertemplate": "<b>%{y}</b>, week of %{x|%-d %b %Y}<br>%{z}% in alarm<br>"
        "%{customdata}<extra></extra>",
        "hoverongaps": True,
    }
    shown = Period(weeks[0].date(), (weeks[-1] + 6 * DAY).date())
    failures = [(row, e) for row, e in failures if row in rates.columns and shown.holds(e.start)]
    size = int(np.clip(min(row_height / 4, 330 / len(weeks)), 3, 7))
    traces = [
        cells,
        *_state_marks(theme, states, rates.notna(), size),
        *_failure_marks(theme, failures),
    ]
    return figure(
        theme,
        traces,
        row_height * len(rows) + 84,
        plot_bgcolor=theme.absent,
        showlegend=True,
        legend={
            "y": 0,
            "yref": "container",
            "yanchor": "bottom",
            "itemclick": False,
            "itemdoubleclick": False,
        },
        margin={"t": 24, "b": 56},
        xaxis={
            "type": "date",
            "range": [str(shown.first), str(shown.stop.date())],
            "showgrid": False,
            "fixedrange": True,
        },
        yaxis={
            "type": "category",
            "range": [len(rows) - 0.5, -0.5],
            "showgrid": False,
            "fixedrange": True,
            "dtick": 1,
            "ticklabelstandoff": 6,
            "tickfont": {"color": theme.ink, "size": min(12, row_height - 2)},
        },
        meta={"rows": rows, "links": list(links)},
        **training_band(theme, training, shown),
    )


def training_band(
    theme: Theme, training: Period, shown: Period
) -> dict[str, list[dict[str, object]]]:
    """A bracket above the days that the model learned from, where its results are no test."""
    inside = training.overlap(shown)
    if inside is None or inside.length * 50 < shown.length:
        return {"shapes": [], "annotations": []}
    bar = {
        "type": "line",
        "x0": str(inside.first),
        "x1": str(inside.stop.date()),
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
    middles = np.array([f"{day} 12:00" for day in dates(states.index + 3 * DAY)])
    rows = np.array([text(name) for name in states.columns])
    traces = []
    for state, symbol in SYMBOLS.items():
        week, row = np.nonzero(
            ((states == state.value) & (evaluated == (state is DayState.DERATED))).to_numpy()
        )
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


def _failure_marks(theme: Theme, failures: list[tuple[str, Event]]) -> list[Trace]:
    if not failures:
        return []
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "x": [f"{event.start:%Y-%m-%d %H:%M}" for _, event in failures],
            "y": [text(row) for row, _ in failures],
            "text": [event_hover(event) for _, event in failures],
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


def event_hover(event: Event) -> str:
    return (
        f"<b>{text(event_words(event))}</b>, {day_words(event.start)}<br>{text(event.remarks[:90])}"
    )
