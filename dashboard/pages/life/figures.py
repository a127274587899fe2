"""The figures of the Forecast tab of Remaining life."""

from collections.abc import Sequence
from datetime import date, timedelta

import pandas as pd

from analytics.farm import DAY, labelled_day
from analytics.life.jobs.outlook import Forecast, TurbineOutlook
from analytics.life.jobs.trend import TrendForecast
from dashboard.figures.theme import Figure, Theme, Trace, dates, faded, figure, line, text, titled
from dashboard.words.life import line_words

FEWEST_DAYS = 75  # that the calendar shows
ROW_HEIGHT = 24  # pixels


def service_calendar(theme: Theme, prospects: Sequence[TurbineOutlook], today: date) -> Figure:
    """A row for each turbine: its interval as a bar, its forecast, and the day to service it by."""

    def day(days: float) -> str:
        return str(today + timedelta(round(days)))

    def intervals(
        rows: list[tuple[TurbineOutlook, Forecast]], name: str, color: str, width: int
    ) -> Trace:
        x: list[str | None] = []
        y: list[str | None] = []
        for prospect, forecast in rows:  # None parts one bar from the next
            x += [day(int(forecast.low)), day(forecast.high), None]
            y += [text(prospect.turbine), text(prospect.turbine), None]
        return line([], [], name, color, width, hoverinfo="skip") | {"x": x, "y": y}

    dated = [(each, each.forecast) for each in prospects if each.forecast and each.service_by]
    also_by_trend = [
        (each, each.by_trend)
        for each, forecast in dated
        if each.by_trend and each.by_trend is not forecast
    ]
    furthest = 1.08 * max([FEWEST_DAYS, *(forecast.high for _, forecast in dated)])
    names = [text(each.turbine) for each, _ in dated]
    marks = {"type": "scatter", "mode": "markers", "y": names, "cliponaxis": False}
    undated = [each for each in prospects if not each.service_by]
    traces: list[Trace] = [
        intervals(dated, "80% interval", faded(theme.accent, 0.3), 12),
        intervals(also_by_trend, "Interval of the trend forecast", theme.muted, 1),
        {
            **marks,
            "name": "Forecast",
            "x": [day(forecast.days) for _, forecast in dated],
            "text": [forecast.words for _, forecast in dated],
            "marker": {"color": theme.accent, "size": 11},
            "hovertemplate": "%{y}: %{text}, about %{x|%-d %b %Y}<extra></extra>",
        },
        {
            **marks,
            "name": "Service by",
            "x": [str(each.service_by) for each, _ in dated],
            "marker": {"color": theme.warning, "size": 11, "symbol": "triangle-right"},
            "hovertemplate": "%{y}: service by %{x|%-d %b %Y}<extra></extra>",
        },
        {
            "type": "scatter",
            "mode": "text",
            "x": [day(0)] * len(undated),
            "y": [text(each.turbine) for each in undated],
            "text": [
                f"  {each.forecast.words if each.forecast else 'No date'}" for each in undated
            ],
            "textposition": "middle right",
            "showlegend": False,
            "hoverinfo": "skip",
        },
    ]
    rows = [text(each.turbine) for each in prospects]
    return figure(
        theme,
        traces,
        80 + ROW_HEIGHT * len(rows),
        xaxis={"type": "date", "range": [day(-0.02 * furthest), day(furthest)]},
        yaxis={
            "type": "category",
            "categoryarray": rows,
            "range": [len(rows) - 0.5, -0.5],
            "showgrid": False,
            "fixedrange": True,
            "dtick": 1,
        },
        shapes=[upright(day(0), theme.muted)],
        showlegend=bool(dated),
    )


def trend_line(theme: Theme, trend: TrendForecast, today: pd.Timestamp) -> Figure:
    """The daily residual, the fitted line extrapolated, and the level that reaches the limit."""
    size = trend.size.asfreq("D")
    x = dates(size.index)
    traces = [line(x, size, "Daily value", theme.ink, mode="lines+markers", marker={"size": 4})]
    if rise := trend.rise:
        ahead = 1.1 * trend.estimate.days + 5 if trend.estimate else 30
        ends = pd.DatetimeIndex([rise.since, today + round(ahead) * DAY])
        degrees = rise.level + rise.slope * ((ends - today) / DAY)
        traces.append(line(dates(ends), degrees, line_words(trend), theme.accent, 2, "dash"))
        if trend.peak and trend.limit is not None:
            excess = (trend.limit - trend.peak.healthy) / trend.peak.gain
            across = dates(pd.DatetimeIndex([size.index[0], ends[1]]))
            name = f"Reaches {trend.limit:g} °C at high load"
            traces.append(line(across, [excess] * 2, name, theme.danger, 1.4, "dot"))
    return figure(
        theme,
        traces,
        280,
        xaxis={"type": "date"},
        yaxis=titled("°C above expected"),
        shapes=[upright(str(labelled_day(today)), theme.muted)],
        hovermode="x",
        showlegend=True,
    )


def upright(x: str | float, color: str) -> dict[str, object]:
    style = {"color": color, "width": 1, "dash": "dot"}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style}
