"""What needs attention on a farm, and what to know before trusting its model."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import html

from analytics.alarms.findings import Finding, Severity, Trend
from analytics.farm import in_words
from analytics.workflows.detection.results import Results
from dashboard.components.blocks import Tone, badge, card, muted, notice, table
from dashboard.figures.words import day_words, degrees
from dashboard.view import View

_SEVERITIES: dict[Severity, tuple[str, Tone]] = {
    Severity.HIGH: ("▲ High", "danger"),
    Severity.MEDIUM: ("◆ Medium", "warning"),
    Severity.LOW: ("● Low", "accent"),
    Severity.NONE: ("✓ Cleared", "good"),
}


def severity_badge(severity: Severity) -> html.Span:
    return badge(*_SEVERITIES[severity])


def findings_table(view: View, found: Iterable[Finding], explained: Mapping[Finding, str]) -> Any:
    def row(finding: Finding) -> list[Any]:
        href = view.link("turbine", turbine=finding.turbine, signal=finding.signal)
        absent = (view.period.last - finding.last_evaluated).days > 2
        not_evaluated = f" Not evaluated since {day_words(finding.last_evaluated)}." * absent
        return [
            severity_badge(finding.severity),
            html.A(
                f"{finding.turbine} · {in_words(finding.component)}", href=href, className="place"
            ),
            degrees(finding.size, sign=True),
            html.Strong("Not evaluated") if absent and finding.severity else _trend(finding),
            html.Span(day_words(finding.since), className="nowrap"),
            (explained.get(finding) or view.farm.signal(finding.signal).title) + not_evaluated,
        ]

    head = ["Severity", "Where", "Above expected", "This week", "In alarm since", "What is seen"]
    return table(head, map(row, found), numeric=[2])


def model_notices(view: View, results: Results) -> list[Any]:
    """What a reader must know before trusting this model's results."""
    notices = []
    if results.fit.as_published:
        words = "Research view: this model's guards are off, as in its paper. Expect false alarms."
        notices.append(notice(words, "warning"))
    if results.outdated:
        again = html.A("Fit it again", href=view.link("models", tab="fit"))
        words = "The training data, signals, log or exclusions have changed since this fit. "
        notices.append(notice([words, again, "."], "warning"))
    return notices


def model_limits(results: Results) -> Any:
    """Said on every farm, as no temperature model escapes the first of them."""
    cold = "A fault that makes no heat at a sensor, such as a leak or a crack, is not seen."
    limits = [html.Li(limit) for limit in (cold, *results.model.limits)]
    return card("What this model cannot see", html.Ul(limits))


def _trend(finding: Finding) -> Any:
    if finding.trend is Trend.WORSE:
        return html.Strong(f"Worse, {degrees(finding.change, sign=True)}", className="nowrap")
    words = finding.trend.value.title()
    return html.Strong(words) if finding.trend is Trend.NEW else muted(words)
