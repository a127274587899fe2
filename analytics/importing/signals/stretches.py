"""Finds the rows of one sensor that are on another scale than its normal values.

A row counts for a scale if it is plausible only on that scale, and against it if it is plausible
only in the farm's unit. Many rows, such as those of a calm hour, are plausible on both.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytics.farm import Role
from analytics.farm.units import conversion

TENTHS = "tenths"
FEW_ROWS = 6
_RATED_WIND, _WINDY, _CUT_IN = 11.5, 5.0, 4.0  # m/s
_HOTTEST = {Role.AMBIENT_TEMPERATURE: 48.0, Role.NACELLE_TEMPERATURE: 65.0}  # °C, else:
_HOTTEST_PART = 85.0
_BEYOND_OVERHEATING = 190.0
_JUMP = 25.0  # °C from one row to the next; real heating is slower


@dataclass(frozen=True)
class Stretch:
    rows: slice
    unit: str  # that its values look like
    factor: float  # with `offset`, from there to the farm's unit
    offset: float = 0.0
    varies: bool = True  # a frozen sensor fits any scale by chance
    misfit: float = 0.0  # °C by which the converted values lie outside the normal ones, on average


def load_share(wind: np.ndarray) -> np.ndarray:
    """The share of rated power that a generic turbine makes, and at least that of cut-in."""
    return np.asarray((np.clip(wind, _CUT_IN, _RATED_WIND) / _RATED_WIND) ** 3)


def follows(power: np.ndarray, wind: np.ndarray) -> bool:
    """Whether the power rises with the wind, as neither a standstill nor a broken meter does."""
    share = load_share(wind)
    known = np.isfinite(power + share)
    power, share = power[known], share[known]
    if len(power) < 2 * FEW_ROWS or not (np.ptp(power) and np.ptp(share)):
        return False
    return bool(np.corrcoef(power, share)[0, 1] > 0.7)


def rated_power(power: np.ndarray, wind: np.ndarray, within: tuple[float, float]) -> float | None:
    """Estimate the rated power from rows that may be on several scales.

    A scale that puts it `within` these bounds is preferred.
    """
    working = (wind > _WINDY) & (power > 0)
    power, wind = power[working], wind[working]
    implied = power / load_share(wind)
    preferred = (implied > within[0]) & (implied < within[1])
    if preferred.sum() > 0.1 * len(power) and follows(power[preferred], wind[preferred]):
        power, wind, implied = power[preferred], wind[preferred], implied[preferred]
    if len(power) < FEW_ROWS:
        return None
    typical = np.quantile(implied, 0.45, method="lower")
    alike = (implied > typical / 4) & (implied < typical * 4)
    if not (follows(power[alike], wind[alike]) or within[0] < typical < within[1]):
        return None
    return float(max(np.median(implied[alike]), np.quantile(power[alike], 0.99)))


def power_stretches(
    power: np.ndarray, wind: np.ndarray, rated: float, unit: str, tenths: bool
) -> Iterator[Stretch]:
    """Find the rows whose power is a thousand times too large or too small, or in tenths.

    `wind` is in m/s, and NaN where unknown. `tenths` says whether `rated` is sure enough to look
    for those.
    """
    with_wind = np.isfinite(wind)
    expected = rated * load_share(np.where(with_wind, wind, _RATED_WIND))
    ratio = power / expected
    is_calm = wind <= _CUT_IN
    lowest_usual = np.where(with_wind, 0.2, 0.02)
    usual = ~is_calm & (ratio > lowest_usual) & (ratio < 2.5)
    beyond = (np.abs(power) > 1.5 * rated) & (np.abs(power) < 2500 * rated)
    odd = (ratio > 3) | (power < -0.05 * rated)
    for rows in _runs(beyond, usual & ~beyond, odd):
        values = power[rows][beyond[rows]]
        typical, top = np.median(np.abs(ratio[rows][beyond[rows]])), values.max()
        is_live = len(values) < 3 or np.ptp(values) > 0 or 700 < top / rated < 1300
        if typical > 30 and is_live:
            yield Stretch(rows, {"kW": "W", "MW": "kW"}.get(unit, "thousandths"), 1e-3)
        elif tenths and 5 < typical < 20 and follows(power[rows], wind[rows]):
            yield Stretch(rows, TENTHS, 0.1)
    small = (wind > _WINDY) & (ratio > 1.5e-4) & (ratio < 3e-3)
    for rows in _runs(small, np.abs(power) > rated / 100):
        running = small[rows]
        in_most_windy_rows = running.sum() > 0.5 * (wind[rows] > _WINDY).sum()
        if in_most_windy_rows and follows(power[rows][running], wind[rows][running]):
            yield Stretch(rows, {"kW": "MW", "W": "kW"}.get(unit, "thousands"), 1e3)


def temperature_stretches(
    values: np.ndarray, band: tuple[float, float], unit: str, role: Role, working: np.ndarray
) -> Iterator[Stretch]:
    """Find the rows whose temperature is in another unit, or in tenths.

    `band` holds the normal values, in °C. `working` marks the rows under load.
    """
    # 320 may be 47 °C in kelvins or 32 °C in tenths. Kelvins win unless they fit worse.
    found = sorted(
        _temperature_candidates(values, band, unit, role, working),
        key=lambda one: one.misfit + 5 * (one.unit == TENTHS),
    )
    taken = np.zeros(len(values), bool)
    for stretch in found:
        if not taken[stretch.rows].any():
            taken[stretch.rows] = True
            yield stretch


def _temperature_candidates(
    values: np.ndarray, band: tuple[float, float], unit: str, role: Role, working: np.ndarray
) -> Iterator[Stretch]:
    """Try each other scale in turn. The stretches found may overlap."""
    low, high = band
    read = in_celsius(values, unit)
    hot = read > max(high + _JUMP, _HOTTEST.get(role, _HOTTEST_PART))
    if not (hot | (read < low - _JUMP)).any():
        return
    for other in ("K", "°F", "°C", TENTHS):
        if other == unit:
            continue
        factor, offset = conversion(other, unit) or (0.1, 0.0)
        meant = in_celsius(values * factor + offset, unit)
        if "K" in (unit, other):  # no temperature is plausible both in kelvins and otherwise
            odd = (read > 200) | (read < -100)
            fits = (meant > -50) & (meant < 180)
            if other in ("°F", TENTHS):
                fits &= (meant > low - 20) & (meant < high + 20)
            against = ~odd & ~np.isnan(read)
        else:
            # °C taken for °F looks like a cold standstill, unless the turbine is at work.
            cold = working & (read < low - _JUMP) & (role is Role.TEMPERATURE)
            odd = cold if other == "°C" else hot
            if other == TENTHS and role is Role.TEMPERATURE:  # a part may really overheat
                odd = hot & (read > _BEYOND_OVERHEATING)
            fits = (meant > low - 15) & (meant < high + 15)
            against = ~odd & ~fits & (read > low - 15)
        for rows in _runs(odd & fits, against):
            evident = meant[rows][(odd & fits)[rows]]
            if len(evident) > 0.5 * odd[rows].sum() and _is_sudden(read, rows, odd):
                varies = bool(len(evident) > 2 and np.ptp(evident))
                misfit = float(np.abs(evident - evident.clip(low, high)).mean())
                yield Stretch(rows, other, factor, offset, varies, misfit)


def wind_stretches(wind: np.ndarray) -> Iterator[Stretch]:
    """Find the rows whose wind is in tenths of m/s. Ten-minute means stay under 40 m/s."""
    beyond = (wind > 40) & (wind < 300)
    for rows in _runs(beyond, (wind > 0) & (wind < 15)):
        values = wind[rows]
        if np.nanmedian(values) > 40 and len(np.unique(values[beyond[rows]])) >= FEW_ROWS:
            yield Stretch(rows, TENTHS, 0.1)


def in_celsius(values: np.ndarray, unit: str) -> np.ndarray:
    factor, offset = conversion(unit, "°C") or (1.0, 0.0)
    return values * factor + offset


def _runs(
    evidence: np.ndarray, against: np.ndarray, hints: np.ndarray | None = None
) -> Iterator[slice]:
    """Find runs of rows of `evidence` that have next to no rows `against` between them.

    A run takes in the `hints` beside it, and reaches either end if nothing is against that.
    """
    found = np.flatnonzero(evidence)
    if not len(found):
        return
    contrary = np.flatnonzero(against)
    contrary_so_far = np.searchsorted(contrary, found)
    breaks = np.flatnonzero(np.diff(contrary_so_far) > 2) + 1
    for run, counts in zip(np.split(found, breaks), np.split(contrary_so_far, breaks), strict=True):
        contrary_before, contrary_up_to_end = counts[0], counts[-1]
        at_start = contrary_before == 0
        at_end = contrary_up_to_end == len(contrary)
        is_everything = at_start and at_end and len(run) > 0.5 * len(evidence)
        is_long_enough = is_everything or len(run) >= (3 if at_end else FEW_ROWS)
        is_contradicted = contrary_up_to_end - contrary_before > len(run) / 4
        if is_contradicted or not is_long_enough:
            continue
        # The room that the run has, between the contrary rows on either side.
        start = 0 if at_start else contrary[contrary_before - 1] + 1
        stop = len(evidence) if at_end else contrary[contrary_up_to_end]
        rows = run if hints is None else start + np.flatnonzero((hints | evidence)[start:stop])
        yield slice(start if at_start else rows[0], stop if at_end else rows[-1] + 1)


def _is_sudden(values: np.ndarray, rows: slice, odd: np.ndarray) -> bool:
    """Whether the values jump to the run and back. At an end of the data, that is taken as so."""
    known = np.flatnonzero(~np.isnan(values))
    start, stop = np.searchsorted(known, [rows.start, rows.stop])
    edges = [edge for edge in (start, stop) if 0 < edge < len(known)]
    jumps = [abs(values[known[edge]] - values[known[edge - 1]]) for edge in edges]
    is_often_odd = bool(odd[rows].sum() > 0.3 * (stop - start))
    return is_often_odd and all(jump > _JUMP for jump in jumps)
