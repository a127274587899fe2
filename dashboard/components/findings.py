"""Severities, and what to know before trusting a model."""

from typing import Any

from dash import html

from analytics.alarms.jobs.results import Results, active_fits
from analytics.alerts.severity import Severity
from analytics.detectors.registry import DETECTORS, default_detectors
from analytics.fitting.jobs.analysis import skipped
from analytics.problems import Family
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


def severity_mark(severity: Severity) -> str:
    """The badge's shape alone."""
    return _SEVERITIES[severity][0][0]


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
    active, unable = active_fits(results.store), skipped(results.farm)
    for family, name in default_detectors().items():
        if active and family not in active and name not in unable:
            fit = html.A("Fit it", href=view.link("models", tab="fit", detector=name))
            words = f'"{DETECTORS[name].title}" is not fitted yet, so its alerts are missing. '
            command = html.Code(f"windwatch analyze {results.farm.name} --model {name}")
            notices.append(notice([words, fit, ", or run ", command, "."], "warning"))
    return notices


def model_limits(*models: Results) -> Any:
    families = {each.fit.family for each in models}
    cold = "A fault that makes no heat at a sensor, such as a leak or a crack, is not seen."
    limits = [cold] * (Family.HEAT in families and Family.PRODUCTION not in families)
    limits += dict.fromkeys(limit for each in models for limit in each.model.limits)
    title = f"What {'these models' if len(models) > 1 else 'this model'} cannot see"
    return card(title, html.Ul([html.Li(limit) for limit in limits])) if limits else None
