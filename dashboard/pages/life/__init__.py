"""How long do I have, and can I trust that?"""

from typing import Any

from dash import html

from analytics.alarms import TREND_DAYS
from analytics.life import (
    FORENETS,
    Forecast,
    LifeStudy,
    Outlook,
    TurbineOutlook,
    has_limits,
    load_outlook,
)
from analytics.words import day_in_words
from dashboard.callbacks import Callbacks
from dashboard.components.blocks import attributes, card, heading, muted, notice, stack, table
from dashboard.components.graphs import graph
from dashboard.components.pickers import Tab, page_tabs
from dashboard.pages.life import research, training
from dashboard.pages.life.figures import service_calendar, trend_line
from dashboard.pages.page import Page
from dashboard.view import View
from dashboard.words import UNKNOWN
from dashboard.words.life import line_words, study_words, trend_words

FEWEST_ROWS = 12  # of the calendar; beyond them, only turbines with a date


def draw(view: View) -> Any:
    tab = view.query.get("tab", "forecast")
    tab_links = page_tabs(view, TABS, tab)
    lead = f"How long each turbine may have, as of {day_in_words(view.farm.span.last)}."
    return stack(
        heading("Remaining life", view.farm, lead),
        tab_links,
        *TABS[tab].draw(view),
    )


def _forecast(view: View) -> list[Any]:
    outlook = load_outlook(view.workspace, view.farm.name)
    prospects = outlook.prospects
    chosen = next((each for each in prospects if each.turbine == view.turbine), prospects[0])
    dated = [each for each in prospects if each.service_by]
    shown = prospects[: max(FEWEST_ROWS, len(dated))]
    return [
        *_notices(view, outlook),
        card(
            "Time left",
            graph(service_calendar(view.theme, shown, view.farm.span.last)),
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
    if with_log:
        head.append("From the failure log alone")

    def row(prospect: TurbineOutlook) -> list[Any]:
        cells: list[Any] = [
            html.Span(cell, className="unknown" if cell == UNKNOWN else "nowrap")
            for cell in _short_cells(view, prospect)
        ]
        cells.append(_finding(prospect))
        if with_log:
            cells.append(muted(_in_full(prospect.by_log)) if prospect.by_log else UNKNOWN)
        # On a phone the head is hidden, and each cell shows its label.
        return [
            html.Span(cell, **attributes(data_label=label))
            for label, cell in zip(head, cells, strict=True)
        ]

    current = [each.turbine for each in outlook.prospects].index(chosen.turbine)
    listed = table(head, map(row, outlook.prospects), current=current)
    return html.Div(listed, className="time-left")


def _short_cells(view: View, prospect: TurbineOutlook) -> list[Any]:
    """The turbine, its time left, the interval, the service-by date, and the forecast's basis."""
    link = html.A(prospect.turbine, href=view.url(turbine=prospect.turbine))
    forecast, service_by = prospect.forecast, _service_by(view, prospect)
    if not forecast:
        return [link, "No date", UNKNOWN, service_by, UNKNOWN]
    time_left = html.Strong(forecast.words) if prospect.service_by else forecast.words
    return [link, time_left, forecast.interval_words, service_by, forecast.basis]


def _service_by(view: View, prospect: TurbineOutlook) -> Any:
    day = prospect.service_by
    if not day:
        return UNKNOWN
    words = "Now" if day <= view.farm.span.last else day_in_words(day)
    trend_is_sooner = prospect.forecast and prospect.forecast.service_by != day
    return [html.Strong(words), muted(" (trend)") if trend_is_sooner else None]


def _finding(prospect: TurbineOutlook) -> list[Any]:
    finding: list[Any] = [prospect.finding]
    if prospect.by_trend and prospect.forecast is not prospect.by_trend:
        finding.append(muted(f". Trend forecast: {_in_full(prospect.by_trend)}"))
    return finding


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
    others = plain or outlook.studies[-1:]
    studies = [outlook.leader] if outlook.leader else []
    studies += [study for study in others if study not in studies]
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


TABS = {"forecast": Tab("Forecast", _forecast), "research": Tab("Research", research.cards)}

PAGE = Page("life", "Remaining life", "hourglass-split", draw, register)
