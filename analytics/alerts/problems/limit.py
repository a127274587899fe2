"""A temperature past its limit, in plain words."""

from analytics.alarms.assessment import Assessment
from analytics.alarms.sizes import Deviation


def diagnose(assessment: Assessment, found: Deviation) -> str:
    farm, details = assessment.farm, found.details
    limits = farm.limits(found.turbine, farm.signal(found.target.column))
    if limits.trip is not None and details["peak"] >= limits.trip:
        warning = "" if limits.warning is None else f", and its warning limit {limits.warning:g} °C"
        return (
            f"{found.target.title} reached {details['peak']:.1f} °C. Its trip limit is "
            f"{limits.trip:g} °C{warning}."
        )
    if limits.warning is None:  # a saved threshold lies below the limit
        return f"{found.target.title} is {found.target.quantity.in_words(found.size)}."
    return (
        f"{found.target.title} was at {details['sustained']:.1f} °C or more for an hour. Its "
        f"warning limit is {limits.warning:g} °C."
    )


def urgency(assessment: Assessment, found: Deviation) -> tuple[int, str]:
    farm = assessment.farm
    trip = farm.limits(found.turbine, farm.signal(found.target.column)).trip
    if trip is not None and found.details["peak"] >= trip:
        return 3, "it has reached its trip limit"
    return (2, "it is past its warning limit") if found.size > 0 else (1, "it is near its limit")
