"""What can be said of any target, from its quantity alone."""

import numpy as np
import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.alarms.sizes import Deviation
from analytics.detectors.targets import Target
from analytics.farm import Farm
from analytics.farm.units import TO_STANDARD


def diagnose(assessment: Assessment, found: Deviation) -> str:
    return f"{found.target.title} is {found.target.quantity.in_words(found.size)}."


def checks(component: str) -> tuple[str, ...]:
    return (
        "The status log, and any change of settings on the day it began",
        "The sensor, against a second measurement",
    )


def inject(
    rows: pd.DataFrame, farm: Farm, target: Target, size: np.ndarray, load: np.ndarray
) -> dict[str, pd.Series]:
    """Moves the target's first source in the direction that is worse."""
    signal, quantity = farm.signal(target.sources[0]), target.quantity
    if signal.name not in rows:
        return {}
    values, change = rows[signal.name], -size if quantity.worse == "below" else size
    if quantity.unit == "%" and signal.unit != "%":
        return {signal.name: values * (1 + change / 100)}
    return {signal.name: values + change / TO_STANDARD.get(signal.unit, (1, 0))[0]}
