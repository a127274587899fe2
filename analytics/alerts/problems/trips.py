"""Repeated stops at one temperature, in plain words."""

from datetime import timedelta

from analytics.alarms.assessment import Assessment
from analytics.alarms.sizes import Deviation
from analytics.alerts.problems import heat_checks
from analytics.words import day_in_words


def diagnose(assessment: Assessment, found: Deviation) -> str:
    details = found.details
    first = found.day - timedelta(days=round(details["days"]))
    return (
        f"The turbine has stopped or derated {found.size:.0f} times since "
        f"{day_in_words(first)}, each time with {found.target.title} at "
        f"{details['temperature']:.0f} °C. It looks like a temperature trip."
    )


def checks(component: str) -> tuple[str, ...]:
    return ("The controller's alarm log at the times of the stops", *heat_checks.checks(component))


def urgency(assessment: Assessment, found: Deviation) -> tuple[int, str]:
    many = found.size >= found.target.quantity.high
    return 3 if many else 2, f"it has tripped {found.size:.0f} times"
