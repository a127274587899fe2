"""Energy lost while running freely: a lasting shortfall against the turbine's own power curve.

The controller's possible power cannot show it, since that estimate follows the rotor. The curve
alone would show the season too, which the peers share, and an anemometer's drift, which leaves the
ratio to the neighbours' power as it was.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analytics.detectors.behaviour.power import CONFIRMED
from analytics.farm import Farm
from analytics.farm.peers import farm_reference
from analytics.production.samples import Samples

PARTIAL_LOAD = (0.05, 0.9)  # by the curve. At rated power, a weak rotor loses nothing
WINDOW_DAYS = 7
LEAST_SHORTFALL = 0.04  # healthy turbines stay within this of their peers
LEAST_SHORTFALL_ALONE = 0.08  # without peers, the season must fit in too
HYSTERESIS = 0.75  # of the least shortfall

FEWEST_PEERS = 2
LEAST_HOURS = 6  # of rated power, expected in the window
USUAL_DAYS = 60


def summands(own: Samples, neighbours: np.ndarray) -> dict[str, np.ndarray]:
    """Loads whose daily sums `lost_energy` needs: actual and expected, in the same samples."""
    partial = own.normal & (own.by_curve > PARTIAL_LOAD[0]) & (own.by_curve < PARTIAL_LOAD[1])
    running = own.normal & (own.by_curve > PARTIAL_LOAD[0])
    # Chosen by the neighbours' load, which a fault of this turbine's anemometer does not move.
    compared = own.normal & (neighbours > PARTIAL_LOAD[0]) & (neighbours < PARTIAL_LOAD[1])
    return {
        "partial_kwh": own.load * partial,
        "partial_expected_kwh": own.by_curve * partial,
        "rated_short_kwh": (own.by_curve - own.load) * (running & ~partial),
        "compared_kwh": own.load * compared,
        "compared_expected_kwh": neighbours * compared,
    }


def lost_energy(farm: Farm, sums: Mapping[str, pd.DataFrame], rated_kw: pd.Series) -> pd.DataFrame:
    """kWh, days by turbines, as are the `sums`. A day depends on no later one."""
    actual, expected = sums["partial_kwh"], sums["partial_expected_kwh"]
    season = farm_reference(actual / expected.where(expected > rated_kw / 2), farm, FEWEST_PEERS)
    season = season.ffill(limit=WINDOW_DAYS)
    least = np.where(season.isna(), LEAST_SHORTFALL_ALONE, LEAST_SHORTFALL)
    expected = expected * season.fillna(1)

    def ratio(made: pd.DataFrame, due: pd.DataFrame, days: int) -> pd.DataFrame:
        due = _trailing(due, days)
        return _trailing(made, days) / due.where(due > LEAST_HOURS * rated_kw)

    shortfall = 1 - ratio(actual, expected, WINDOW_DAYS)
    # A spell goes on through calms, and until the shortfall has clearly gone.
    begins, ends = shortfall > least, shortfall < HYSTERESIS * least
    low = begins.astype(float).where(begins | ends).ffill() == 1
    # Wakes change with the season, so the ratio is held against that of the latest normal days.
    made, due = sums["compared_kwh"], sums["compared_expected_kwh"]
    usual = ratio(made.mask(low, 0), due.mask(low, 0), USUAL_DAYS)
    usual = usual.mask(low).shift(WINDOW_DAYS).mask(low).ffill().fillna(1)
    made, due = (_since_start(_trailing(each, WINDOW_DAYS), low) for each in (made, due))
    against_neighbours = 1 - made / due.where(due > 0) / usual
    by_curve = _since_start(shortfall.fillna(0), low) / _since_start(shortfall.notna() * 1.0, low)
    real = ~(against_neighbours < CONFIRMED * by_curve)  # true without neighbours
    return (expected - actual + sums["rated_short_kwh"]).clip(lower=0).where(low & real, 0)


def _trailing(values: pd.DataFrame, days: int) -> pd.DataFrame:
    return values.rolling(days, min_periods=1).sum()


def _since_start(values: pd.DataFrame, spell: pd.DataFrame) -> pd.DataFrame:
    """Running sums that begin again with each spell."""
    total = values.where(spell, 0).cumsum()
    return total - total.mask(spell).ffill().fillna(0)
