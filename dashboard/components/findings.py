"""Severities, and what to know before trusting a model."""

from typing import Any

from dash import html

from analytics.alerts.severity import Severity
from analytics.problems import Family
from analytics.workflows.detection.results import Results
from dashboard.components.blocks import Tone, badge, card, notice
from dashboard.view import View

_SEVERITIES: dict[Severity, tuple[str, Tone]] = {
    Severity.HIGH: ("▲ High", "danger"),
    Severity.MEDIUM: ("◆ Medium", "warning"),
    Severity.LOW: ("● Low", "accent"),
    Severity.NONE: ("✓ Cleared", "good"),
}


def severity_badge(severity: Severity) -> html.Span:
    return badge(*_SEVERITIES[severity])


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
    cold = "A fault that makes no heat at a sensor, such as a leak or a crack, is not seen."
    limits = [
        html.Li(limit)
        for limit in (*[cold] * (results.fit.family is Family.HEAT), *results.model.limits)
    ]
    return card("What this model cannot see", html.Ul(limits))
