"""A forecast that needs no failure history: a temperature trend extrapolated to its limit."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from analytics.farm import DAY, Calendar, Period, labelled_day
from analytics.life.intervals import COVERAGE

LOOK_BACK = 90 * DAY
FEWEST_DAYS = 7  # evaluated, on the line
LEAST_SLOPE = 0.02  # °C a day
MIN_T_STATISTIC = 3.0  # standard errors above zero
SLOPE_UNCERTAINTY = 0.25  # of the slope: a fault may not grow in a straight line
FURTHEST_DAYS = 365
HOT_SHARE = 0.2  # of the samples: those in which the limit would be reached first
MIN_STD = 1.0  # °C


@dataclass(frozen=True)
class TrendLine:
    """The straight line fitted to the latest daily residuals."""

    since: pd.Timestamp
    level: float  # °C above expected, today
    slope: float  # °C a day
    slope_error: float


@dataclass(frozen=True)
class Peak:
    """The part's highest temperature in a usual week."""

    healthy: float  # °C, without the fault
    std: float  # °C, the standard deviation of the weekly peaks
    gain: float  # the residual at high load, divided by its mean over all loads

    def with_excess(self, degrees: float) -> float:
        return self.healthy + self.gain * degrees


def fit_trend_line(size: pd.Series, today: pd.Timestamp) -> TrendLine | None:
    """The best split of the days into a flat part and a line, if the line rises significantly.

    The line starts at any height, so a sensor that jumped and stayed shows no rise.
    """
    size = size.loc[today - LOOK_BACK : today].dropna()
    days, degrees = ((size.index - today) / DAY).to_numpy(), size.to_numpy(float)
    if len(size) < FEWEST_DAYS:
        return None

    def fitted(first: int) -> tuple[float, float, np.ndarray]:
        x, y = days[first:] - days[first:].mean(), degrees[first:]
        slope = x @ y / (x @ x)
        return y.mean() - slope * days[first:].mean(), slope, y - y.mean() - slope * x

    def squares(first: int) -> float:
        return float((fitted(first)[2] ** 2).sum() + (first and first * degrees[:first].var()))

    first = min(range(len(size) - FEWEST_DAYS, -1, -2), key=squares)
    level, slope, errors = fitted(first)
    # The errors are autocorrelated, which lowers the effective number of days.
    lag_1 = np.clip(errors[1:] @ errors[:-1] / (errors @ errors or 1), 0, 0.9)
    variance = errors @ errors / (len(errors) - 2) * (1 + lag_1) / (1 - lag_1)
    slope_error = float(np.sqrt(variance / (len(errors) * days[first:].var())))
    if slope < max(LEAST_SLOPE, MIN_T_STATISTIC * slope_error):
        return None
    return TrendLine(size.index[first], float(level), float(slope), slope_error)


def find_peak(
    expected: pd.Series,
    residual: pd.Series,
    offset: float,
    rise: TrendLine,
    today: pd.Timestamp,
    calendar: Calendar,
) -> Peak:
    """From the samples of the last months. `offset` is the residual that counts as normal."""
    recent = Period(labelled_day(today - LOOK_BACK), labelled_day(today))
    expected = expected.iloc[calendar.rows(recent, expected.index)].dropna() + offset
    weeks = expected.groupby((calendar.stop(recent) - expected.index).days // 7).max()
    rise_start = calendar.midnight(labelled_day(rise.since))
    rising = expected.loc[rise_start:]
    excess = residual.loc[rising.index] - offset
    # Each hot sample against its own week, or a windy week late in the rise would look like load.
    usual = excess.groupby((rising.index - rise_start).days // 7).transform("mean")
    hot = rising >= rising.quantile(1 - HOT_SHARE)
    gain = excess[hot].mean() / usual[hot].mean() if usual[hot].mean() > 0 else 1.0
    std = max(MIN_STD, weeks.std(ddof=0))
    return Peak(float(weeks.median()), float(std), float(np.clip(gain, 1, 2)))


def days_to_limit(rise: TrendLine, peak: Peak, limit: float) -> tuple[float, float, float]:
    """The likeliest number of days, and the 80% interval; none beyond `FURTHEST_DAYS`."""
    days = np.arange(FURTHEST_DAYS + 1)
    over = peak.with_excess(rise.level) + peak.gain * rise.slope * days - limit
    slope_std = peak.gain * np.hypot(rise.slope_error, SLOPE_UNCERTAINTY * rise.slope)
    z_scores = over / np.hypot(peak.std, slope_std * days)
    likeliest, low, high = (
        float(min(days[z_scores >= NormalDist().inv_cdf(chance)], default=FURTHEST_DAYS))
        for chance in (0.5, (1 - COVERAGE) / 2, (1 + COVERAGE) / 2)
    )
    return likeliest, low, high
