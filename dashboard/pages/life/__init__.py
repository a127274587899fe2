"""How long do I have, and can I trust that?"""

from typing import Any

from dash import html

from analytics.alarms.sizes import TREND_DAYS
from analytics.errors import NotFoundError
from analytics.life.jobs.outlook import Forecast, Outlook, TurbineOutlook, load_outlook
from analytics.life.jobs.trend import has_limits
from analytics.life.settings import FORENETS
from analytics.life.study import LifeStudy
from analytics.words import day_in_words
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import attributes, card, heading, muted, notice, stack, table, tabs
from dashboard.components.graphs import graph
from dashboard.pages.life import research, training
from dashboard.pages.life.figures import calendar, trend_line
from dashboard.pages.page import Page
from dashboard.view import View
from dashboard.words import UNKNOWN
from dashboard.words.life import line_words, study_words, trend_words

FEWEST_ROWS = 12  # of the calendar; beyond them, only turbines with a date


def draw(view: View) -> Any:
    tab = view.query.get("tab", "forecast")
    if tab not in TABS:
        raise NotFoundError(f"There is no tab {tab!r}.")
    lead = f"How long each turbine may have, as of {day_in_words(view.farm.span.last)}."
    return stack(
        heading("Remaining life", view.farm, lead),
        tabs((title, view.url(tab=name), name == tab) for name, (title, _) in TABS.items()),
        *TABS[tab][1](view),
    )


def _forecast(view: View) -> list[Any]:
    outlook = load_outlook(view.workspace, view.farm.name)
    prospects = outlook.prospects
    chosen = next((each for each in prospects if each.turbine == view.turbine), prospects[0])
    shown = prospects[: max(FEWEST_ROWS, sum(bool(each.service_by) for each in prospects))]
    return [
        *_notices(view, outlook),
        card(
            "Time left",
            graph(calendar(view.theme, shown, view.farm.span.last)),
            _table(view, outlook, chosen),
            hint="The service-by date is the early end of the 80% interval, or of the trend "
            "forecast's interval if that is sooner. Only faults that show in the data can be "
            "forecast: a turbine without a date can still fail.",
        ),
        _trend(view, chosen),
        _trust(view, outlook),
    ]


def _notices(view: View, outlook: Outlook) -> list[Any]:
    notices = []
    if view.today < view.farm.span.last:
        words = f"The period ends on {day_in_words(view.today)}, but does not apply here. "
        notices.append(notice(words + "A forecast always starts from the last day of data."))
    if outlook.backtest is None:
        fit = html.A("Fit a model", href=view.link("models", tab="fit"))
        notices.append(notice(["The trend forecast needs an analysed farm. ", fit, "."]))
    elif not has_limits(view.farm):
        limits = html.A("Set limits on the Limits page", href=view.link("limits"))
        words = "No temperature has a limit, so a trend cannot be turned into a date. "
        notices.append(notice([words, limits, "."], "warning"))
    if outlook.behind:
        notices.append(training.update_notice())
    return notices


def _table(view: View, outlook: Outlook, chosen: TurbineOutlook) -> Any:
    with_log = not outlook.leader and any(each.by_log for each in outlook.prospects)
    head = ["Turbine", "Time left", "80% interval", "Service by", "Based on", "Temperatures"]
    head += ["From the failure log alone"] * with_log

    def cells(each: TurbineOutlook) -> list[Any]:
        said = each.forecast
        finding: list[Any] = [each.finding]
        if each.by_trend and said is not each.by_trend:
            finding.append(muted(f". Trend forecast: {_in_full(each.by_trend)}"))
        service = each.service_by and (
            "Now" if each.service_by <= view.farm.span.last else day_in_words(each.service_by)
        )
        sooner = said and said.service_by != each.service_by
        short = [
            html.A(each.turbine, href=view.url(turbine=each.turbine)),
            html.Strong(said.words) if said and service else said.words if said else "No date",
            said.interval_words if said else UNKNOWN,
            [html.Strong(service), muted(" (trend)") if sooner else None] if service else UNKNOWN,
            said.basis if said else UNKNOWN,
        ]
        by_log = [muted(_in_full(each.by_log)) if each.by_log else UNKNOWN] * with_log
        row = [
            *(html.Span(c, className="unknown" if c == UNKNOWN else "nowrap") for c in short),
            finding,
            *by_log,
        ]
        # On a phone the head is hidden, and each cell shows its label.
        return [html.Span(c, **attributes(data_label=h)) for h, c in zip(head, row, strict=True)]

    listed = table(
        head,
        map(cells, outlook.prospects),
        current=[each.turbine for each in outlook.prospects].index(chosen.turbine),
    )
    return html.Div(listed, className="time-left")


def _in_full(forecast: Forecast) -> str:
    if forecast.words == forecast.interval_words:
        return forecast.words
    return f"{forecast.words} (80%: {forecast.interval_words})"


def _trend(view: View, prospect: TurbineOutlook) -> Any:
    trend = prospect.trend
    if trend is None:
        return None
    there = view.link("turbine", turbine=trend.turbine, signal=trend.signal.name)
    hint = f"{prospect.finding}."
    if trend.rise:
        hint += (
            f" {line_words(trend)}: the forecast uses this line. Its slope can differ from the "
            f"weekly change, which covers the last {TREND_DAYS} days."
        )
    return card(
        f"{trend.turbine}: {trend.signal.title}",
        graph(trend_line(view.theme, trend, view.farm.span.days[-1])),
        hint=hint,
        tools=html.A("Open the turbine", href=there, className="btn btn-sm btn-quiet"),
    )


def _trust(view: View, outlook: Outlook) -> Any:
    logged = {(failure.turbine, failure.start) for failure in view.farm.failures}

    def cells(study: LifeStudy) -> list[Any]:
        use = "It is not used above."
        if study is outlook.leader and any(each.by_network for each in outlook.prospects):
            use = "It gives the forecasts above."
        elif study is outlook.leader:
            use = "It is the one in use, but has no forecast from recent data."
        if {(run.turbine, run.end) for run in study.record.failures} != logged:
            use += " The failure log has changed since it was trained."
        words = html.Div([training.verdict_badge(study), f" {study_words(study)} {use}"])
        return [html.Span(study.record.title, className="nowrap"), words]

    # Ablations and variants stay on the Research tab, unless one gives the forecasts.
    plain = [study for study in outlook.studies if study.settings.name in FORENETS]
    studies = dict.fromkeys(filter(None, [outlook.leader, *(plain or outlook.studies[-1:])]))
    rows = [*map(cells, studies), ["Trend", trend_words(outlook)]]
    return card(
        "How far to trust it",
        html.Div(table(["Forecast", "Its results on this farm"], rows), className="trust"),
        training.quick_form(view, trained=bool(outlook.studies)),
        hint="A network is used only if it is better than the baselines on failures that it was "
        "not trained on; of several, the one that is furthest ahead. A baseline is a forecast that "
        "uses no signal.",
    )


def register(on: Callbacks) -> None:
    training.register(on)
    research.register(on)


TABS = {"forecast": ("Forecast", _forecast), "research": ("Research", research.cards)}

PAGE = Page("life", "Remaining life", "hourglass-split", draw, register)
