"""Which signals account for the autoencoder's alarms."""

import pandas as pd

from analytics.alarms.assessment import Assessment
from analytics.detectors.autoencoder.attribution import ERROR, KEY, shares
from analytics.errors import WindwatchError
from analytics.farm.units import standard_unit

_COLUMNS = ["date", "turbine", "signal", "share", "deviation", "unit"]


def attribution(results: Assessment, turbine: str) -> pd.DataFrame:
    """A row for each signal that has a share in an evaluated day in alarm; the largest first.

    A day's shares sum to 1. `deviation` is actual minus expected, in `unit`.
    """
    if KEY not in results.signals:
        raise WindwatchError("Only the autoencoder has an attribution. Leave out --model.")
    indicator, alarm = results.bank[KEY], results.alarms(KEY)[turbine]
    rows = [
        (day, turbine, name, share, errors[day], standard_unit(results.farm.signal(name).unit))
        for name, own in shares(indicator).items()
        for errors in [indicator.details[ERROR + name][turbine]]
        for day, share in own[turbine][alarm].dropna().items()
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table = table.astype({"date": alarm.index.dtype, "share": float, "deviation": float})
    return table.sort_values(["date", "share"], ascending=[True, False], ignore_index=True)
