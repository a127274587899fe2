"""What `ann-ocsvm` learned of one turbine, and what it makes of the weeks before a failure."""

from typing import Any

from analytics.alarms import WEEKS, NetworkResults, network_results
from analytics.detectors import AnnModel, Chain, window_of
from analytics.words import day_in_words
from dashboard.components.blocks import card, columns, notice, table
from dashboard.components.graphs import graph
from dashboard.components.pickers import menu
from dashboard.pages.models.research import figures
from dashboard.view import View
from dashboard.words import degrees, number, percent
from dashboard.words.research import seconds_words


def cards(view: View, model: AnnModel) -> list[Any]:
    turbine, signal = view.focus
    chains, results, theme = model.chains[signal], view.results, view.theme
    options = [(name, view.url(turbine=name), name == turbine) for name in chains]
    picker = menu("Turbine", turbine, options)
    if turbine not in chains:
        words = f"{turbine} had too little normal production to learn from. Choose another."
        return [card("The network", notice(words), tools=picker)]
    found = network_results(results, turbine, signal)
    window = seconds_words(window_of(chains[turbine].step).total_seconds())
    failed = found.failure is not None
    end = "before the failure" if failed else "before the end of the data"
    return [
        _accuracy(turbine, chains[turbine], picker),
        card(
            f"{results.target(signal).title}: measured and predicted",
            graph(figures.measured_and_predicted(theme, found.healthy_week, view.farm.timezone)),
            hint="The healthy week with most data, in the training period. Standstill and "
            "curtailment are left out.",
        ),
        columns(
            card(
                "Errors when healthy and " + ("before the failure" if failed else "now"),
                graph(figures.healthy_and_faulty(theme, found.healthy, found.faulty, failed)),
                hint=f"A sample of the windows of {window}: those learned from, and the others "
                f"of the {WEEKS} weeks {end}.",
            ),
            card(
                "Anomalies found by the SVM",
                graph(figures.error_features(theme, found.faulty)),
                hint=f"In those weeks {end}. The SVM also sees each window's minimum error and "
                "its standard deviation.",
            ),
        ),
        columns(
            card(
                "Power before and after SMOGN",
                graph(figures.power_balance(theme, chains[turbine].balance)),
                hint="The training part only; the number of rows stays the same.",
            ),
            _weeks(view, found),
        ),
    ]


def _accuracy(turbine: str, chain: Chain, picker: Any) -> Any:
    rows = [
        [
            part.title(),
            f"{each.rows:,}",
            number(each.r2, 3),
            degrees(each.rmse, 2),
            percent(each.anomalies, 1),
        ]
        for part, each in chain.accuracy.items()
    ]
    shape = f"{len(chain.network.hidden) - 1}-{len(chain.network.output) - 1}-1"
    return card(
        f"The network of {turbine}",
        table(["Part", "Rows", "R²", "RMSE", "Anomalies"], rows, numeric=range(1, 5)),
        hint=f"{shape} neurons, on samples of {seconds_words(chain.seconds)}. The healthy data is "
        "split in blocks of time; neither the network nor the SVM has seen the test part.",
        tools=picker,
    )


def _weeks(view: View, found: NetworkResults) -> Any:
    failure = found.failure
    hint = (
        f"Before the failure of {day_in_words(view.farm.calendar.day(failure.start))}; "
        "week 0 is the last."
        if failure
        else "No failure of this component is logged on this turbine."
    )
    if found.weeks_reach_training:
        hint += " Some of these weeks lie in or before the training period."
    figure = figures.anomalies_by_week(view.theme, found.weekly_anomalies, failure is not None)
    return card("Anomalies by week", graph(figure), hint=hint)
