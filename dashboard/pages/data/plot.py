"""Any signals over time, as stored, down to single samples."""

from typing import Any

import pandas as pd
from dash import Input, Output, html
from dash.exceptions import PreventUpdate

from analytics.farm import Period, Role, Signal
from analytics.workflows.queries.data_quality import samples
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import card, tabs
from dashboard.components.graphs import graph
from dashboard.components.pickers import menu
from dashboard.figures.data_quality import signals_over_time
from dashboard.figures.theme import Figure, clock_times
from dashboard.pages.data.quality import turbine_menu
from dashboard.view import View

MOST_SIGNALS = 8
_BETWEEN = "\n"  # in the URL; no name holds one


def draw(view: View) -> list[Any]:
    chosen = [signal.name for signal in _signals(view)]

    def plotting(names: list[str]) -> str:
        return view.url(plot=_BETWEEN.join(names[-MOST_SIGNALS:]))

    others = [s for s in view.farm.signals if s.name not in chosen]
    options = [(s.title, plotting([*chosen, s.name]), False) for s in others]
    chips = [
        (f"{s.title} ×", plotting([name for name in chosen if name != s.name]), False)
        for s in _signals(view)
    ]
    if "week" in view.query:
        chips.append(("One week ×", view.url(week=None), True))
    return [
        card(
            "Signals over time",
            tabs(chips),
            graph(_figure(view, _period(view).start, _period(view).stop), "data-plot")
            if chosen
            else html.P("This farm has no signals. Import its SCADA files."),
            hint="As stored, with no filter applied. Drag to zoom in, down to single samples; "
            "double-click to zoom out.",
            tools=[
                menu("Add", "Signal…", sorted(options)) if options else None,
                turbine_menu(view, _turbine(view)),
            ],
        )
    ]


def _turbine(view: View) -> str:
    return view.turbine or view.farm.turbine_names[0]


def _signals(view: View) -> list[Signal]:
    farm = view.farm
    if names := view.query.get("plot"):
        return [farm.signal(name) for name in dict.fromkeys(names.split(_BETWEEN))][:MOST_SIGNALS]
    usual = [farm.main(Role.POWER), *farm.monitored[:1], farm.main(Role.AMBIENT_TEMPERATURE)]
    return [signal for signal in usual if signal] or list(farm.signals[:1])


def _period(view: View) -> Period:
    monday = view.day("week")
    return Period(monday, monday).widened(after=6) if monday else view.period


def _figure(view: View, start: pd.Timestamp, stop: pd.Timestamp) -> Figure:
    farm, turbine, signals = view.farm, _turbine(view), _signals(view)
    rows, single = samples(view.store, turbine, [s.name for s in signals], start, stop)
    stops = farm.statuses(turbine, Period(start.date(), stop.date())).query("stops")
    figure = signals_over_time(view.theme, rows, signals, single, stops, farm.timezone)
    figure["layout"]["xaxis"]["range"] = clock_times(pd.DatetimeIndex([start, stop]), farm.timezone)
    return figure


def register(on: Callbacks) -> None:
    @on.read(
        Output("data-plot", "figure"),
        Input("data-plot", "relayoutData"),
        prevent_initial_call=True,
    )
    def refine(view: View, zoom: dict[str, Any] | None) -> Figure:
        if (zoom or {}).get("xaxis.autorange"):
            return _figure(view, _period(view).start, _period(view).stop)
        if not zoom or "xaxis.range[0]" not in zoom or "xaxis.range[1]" not in zoom:
            raise PreventUpdate
        # The axis shows the farm's clock. In the hour that comes twice, both passes are meant.
        start, stop = (
            pd.Timestamp(zoom[f"xaxis.range[{n}]"])
            .tz_localize(view.farm.timezone, ambiguous=not n, nonexistent="shift_forward")
            .tz_convert("UTC")
            for n in (0, 1)
        )
        margin = view.farm.sampling  # so that the line runs on past both edges
        figure = _figure(view, start - margin, stop + margin)
        figure["layout"]["xaxis"]["range"] = [zoom["xaxis.range[0]"], zoom["xaxis.range[1]"]]
        return figure
