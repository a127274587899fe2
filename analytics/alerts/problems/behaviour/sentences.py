"""What changed, in a sentence."""

import math

from analytics.alarms.assessment import Assessment
from analytics.alarms.sizes import Deviation
from analytics.detectors.behaviour.targets import DERATING_DAYS, STOP_DAYS


def standstill(assessment: Assessment, found: Deviation) -> str:
    return (
        f"The turbine stood still for {found.size:.0f} hours in good wind{_own(assessment, found)}."
    )


def stops(assessment: Assessment, found: Deviation) -> str:
    return (
        f"The turbine stopped {found.size:.0f} times in {STOP_DAYS} days of good wind"
        f"{_own(assessment, found)}."
    )


def derating(assessment: Assessment, found: Deviation) -> str:
    return (
        f"The turbine was held below its power for {found.size:.0f} hours in {DERATING_DAYS} "
        f"windy days{_own(assessment, found)}."
    )


def underperformance(assessment: Assessment, found: Deviation) -> str:
    loss = f"The turbine makes {abs(found.size):.1f}% less power than it did in the same wind."
    if math.isnan(peers := found.details.get("against_peers", math.nan)):
        return f"{loss} No neighbour confirms it, so its anemometer may read too high instead."
    return f"{loss} The loss is real: against its neighbours it makes {abs(peers):.1f}% less."


def anemometer(assessment: Assessment, found: Deviation) -> str:
    side = "higher" if found.size > 0 else "lower"
    reading = (
        f"The anemometer reads about {abs(found.size):.1f}% {side} than it did at equal power."
    )
    if math.isnan(peers := found.details.get("against_peers", math.nan)):
        return f"{reading} No neighbour can confirm that the turbine's output is unchanged."
    return f"{reading} Power against the neighbours ({peers:+z.1f}%) does not show a real loss."


def yaw(assessment: Assessment, found: Deviation) -> str:
    side = "clockwise" if found.size > 0 else "anticlockwise"
    return (
        f"{found.target.title} has turned {abs(found.size):.1f}° {side} against the neighbours. "
        "Either the turbine points away from the wind, or its north was calibrated again."
    )


def at_equal_power(assessment: Assessment, found: Deviation) -> str:
    return f"{found.target.title} is {found.target.quantity.in_words(found.size)} at equal power."


def count_urgency(assessment: Assessment, found: Deviation) -> tuple[int, str]:
    """A count is certain on its first day, and its rise says nothing of tomorrow."""
    quantity = found.target.quantity
    level = 1 + (found.size >= quantity.medium) + (found.size >= quantity.high)
    return level, f"{found.target.title.lower()} {quantity.in_words(found.size)}"


def _own(assessment: Assessment, found: Deviation) -> str:
    return ", while its neighbours ran freely" if assessment.farm.peers(found.turbine) else ""
