"""Production that a whole farm has lost together. That is one notice, not an alert a turbine."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.detectors.behaviour.power import ICING
from analytics.farm import Period
from analytics.problems import Problem
from analytics.words import day_in_words

DAYS = 7
LEAST_SHARE = 0.03  # of the week's energy
_CAUSES = {
    "lost_grid_kwh": "stood still together in wind. That points to the grid, a command or icing",
    "lost_curtailed_kwh": "were held below their power together. That points to curtailment",
}


def farm_wide_losses(sums: Mapping[str, pd.DataFrame], day: date) -> list[str]:
    """Of the week that ends on `day`, from the production table's columns, days by turbines."""
    week = Period.ending(day, DAYS)
    total = {
        name: sums[name][week.covers(sums[name].index)].sum(axis=None)
        for name in ("energy_kwh", *_CAUSES)
    }
    return [
        f"The farm lost {total[name] / 1000:,.1f} MWh in the week to {day_in_words(day)}, while "
        f"most turbines {cause}."
        for name, cause in _CAUSES.items()
        if total[name] > LEAST_SHARE * max(total["energy_kwh"], 0)
    ]


def icing(assessment: Assessment, day: date) -> list[str]:
    """Days of that week on which most power curves were far too low."""
    found = []
    for key in assessment.target_keys(problem=Problem.UNDERPERFORMANCE):
        own = assessment.bank[key].own
        own = own[Period.ending(day, DAYS).covers(own.index)]
        shared = own.median(axis=1)[own.count(axis=1) > 1]
        if len(low := shared[shared < -ICING]) > 1:
            found.append(
                f"Most turbines made about {-low.median():.0f}% less than their power curves on "
                f"{len(low)} days of the week to {day_in_words(day)}. That points to icing or "
                "unusual weather."
            )
    return found
