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
from analytics.farm.hysteresis import latched
from analytics.farm.peers import farm_reference
from analytics.production.samples import Samples

PARTIAL_LOAD = (0.05, 0.9)  # by the curve. At rated power, a weak rotor loses nothing
WINDOW_DAYS = 7
LEAST_SHORTFALL = 0.04  # healthy turbines stay within this of their peers
MIN_SHORTFALL_ALONE = 0.08  # without peers, the season must fit in too
HYSTERESIS = 0.75  # of the minimum shortfall

FEWEST_PEERS = 2
MIN_HOURS = 6  # of rated power, expected in the window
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
    """The kWh lost, days by turbines, as are the `sums`. A day depends on no later one."""
    actual, expected = sums["partial_kwh"], sums["partial_expected_kwh"]
    share_of_curve = actual / expected.where(expected > rated_kw / 2)
    season = farm_reference(share_of_curve, farm, FEWEST_PEERS).ffill(limit=WINDOW_DAYS)
    expected = expected * season.fillna(1)
    shortfall = 1 - _trailing_ratio(actual, expected, WINDOW_DAYS, rated_kw)

    # A spell goes on through calms, and until the shortfall has clearly gone.
    minimum = np.where(season.isna(), MIN_SHORTFALL_ALONE, LEAST_SHORTFALL)
    begins, ends = shortfall > minimum, shortfall < HYSTERESIS * minimum
    in_spell = pd.DataFrame(
        latched(begins.to_numpy(), ends.to_numpy()), begins.index, begins.columns
    )

    days_known = _since_start(shortfall.notna().astype(float), in_spell)
    by_curve = _since_start(shortfall.fillna(0), in_spell) / days_known
    by_neighbours = _shortfall_against_neighbours(sums, in_spell, rated_kw)
    refuted = by_neighbours < CONFIRMED * by_curve  # never without neighbours
    lost = (expected - actual + sums["rated_short_kwh"]).clip(lower=0)
    return lost.where(in_spell & ~refuted, 0)


def _shortfall_against_neighbours(
    sums: Mapping[str, pd.DataFrame], in_spell: pd.DataFrame, rated_kw: pd.Series
) -> pd.DataFrame:
    """Since each spell began, the share by which the ratio to the neighbours is below its usual.

    Wakes change with the season, so the usual ratio is that of the latest normal days.
    """
    made, due = sums["compared_kwh"], sums["compared_expected_kwh"]
    ratio = _trailing_ratio(made.mask(in_spell, 0), due.mask(in_spell, 0), USUAL_DAYS, rated_kw)
    # A spell is noticed up to a window late, so the days before it may be low already.
    a_window_ago = ratio.mask(in_spell).shift(WINDOW_DAYS)
    before_the_spell = a_window_ago.mask(in_spell).ffill()
    usual = before_the_spell.fillna(1)

    made_in_spell = _since_start(_trailing(made, WINDOW_DAYS), in_spell)
    due_in_spell = _since_start(_trailing(due, WINDOW_DAYS), in_spell)
    return 1 - made_in_spell / due_in_spell.where(due_in_spell > 0) / usual


def _trailing_ratio(
    made: pd.DataFrame, due: pd.DataFrame, days: int, rated_kw: pd.Series
) -> pd.DataFrame:
    """Energy made over energy due in the last days; NaN where too little was due."""
    due = _trailing(due, days)
    return _trailing(made, days) / due.where(due > MIN_HOURS * rated_kw)


def _trailing(values: pd.DataFrame, days: int) -> pd.DataFrame:
    return values.rolling(days, min_periods=1).sum()


def _since_start(values: pd.DataFrame, spell: pd.DataFrame) -> pd.DataFrame:
    """Running sums that begin again with each spell."""
    total = values.where(spell, 0).cumsum()
    return total - total.mask(spell).ffill().fillna(0)
