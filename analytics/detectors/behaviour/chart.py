"""From daily residuals to deviations: less the baseline and the peers, then a trailing median.

Arrays are days by targets by the turbines of one peer group.
"""

import numpy as np

from analytics.detectors.resuming import Resumed
from analytics.quality.reference import median_of_others, nan_median

NEW_BASELINE_DAYS = 14  # evaluated days after logged work, which set the new normal
SUSPECT = 0.7  # of the threshold. Beyond it, a turbine is left out of its peers' reference
SIGMAS = 3.3


def levelled(own: np.ndarray, learnable: np.ndarray, renewed: np.ndarray) -> np.ndarray:
    """Less each turbine's usual difference from its peers. Logged work starts a new one."""
    flat = own.reshape(-1, own.shape[2])
    apart = own - np.nan_to_num(median_of_others(flat, 2, leave_one_out=False)).reshape(own.shape)
    level = np.tile(nan_median(np.where(learnable, apart, np.nan), axis=0), (len(own), 1, 1))
    for target, turbine in np.argwhere(renewed.any(axis=0)):
        series, stretch = apart[:, target, turbine], renewed[:, target, turbine].cumsum()
        trained = learnable[:, target, turbine]
        for number in range(stretch[-1] + 1):
            days = np.flatnonzero((stretch == number) & np.isfinite(series))
            first = days[: NEW_BASELINE_DAYS * (number > 0)]
            if len(teaching := np.union1d(first, days[trained[days]])):
                level[days, target, turbine] = np.median(series[teaching])
            level[first, target, turbine] = np.nan
    return np.asarray(own - level)


def thresholds(
    values: np.ndarray, learnable: np.ndarray, window: np.ndarray, least: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The default threshold and the training scatter σ of the deviation, targets by turbines."""
    days = np.flatnonzero(learnable.any(axis=(1, 2)))
    trained = np.where(learnable, values, np.nan)[days]
    usual = deviations(trained, np.zeros(trained.shape, bool), window, np.inf)
    count = np.isfinite(usual).sum(axis=0)
    sigma = np.sqrt(np.nansum(usual**2, axis=0) / np.where(count > 0, count, np.nan))
    # One turbine's own scatter may hold a fault, or rest on few days; its peers' does not.
    typical = nan_median(sigma, axis=1)[:, None]
    sigma = np.fmin(np.fmax(sigma, typical), 1.15 * typical)
    return np.fmax(SIGMAS * sigma, least[:, None]), sigma


def deviations(
    values: np.ndarray,
    renewed: np.ndarray,
    window: np.ndarray,
    threshold: np.ndarray | float,
    resumed: Resumed | None = None,
) -> np.ndarray:
    """The median of each target's last `window` evaluated days; NaN until half of them are in."""
    resumed, found = resumed or Resumed({}, [values.T]), np.full(values.shape, np.nan)
    recent = resumed.state("recent", np.full((*values.shape[1:], window.max()), np.nan))
    seen = resumed.state("seen", np.zeros(values.shape[1:], int))
    trusted = resumed.state("trusted", np.ones(values.shape[1:], bool))
    for day, today in enumerate(values[resumed.first :], resumed.first):
        if day == resumed.closed:
            state = {"recent": recent, "seen": seen, "trusted": trusted}
            resumed.checkpoint |= {name: each.copy() for name, each in state.items()}
        recent[renewed[day]], seen[renewed[day]] = np.nan, 0
        apart = _less_peers(today, trusted)
        target, turbine = where = np.nonzero(np.isfinite(apart))
        recent[target, turbine, seen[where] % window[target]] = apart[where]
        seen[where] += 1
        enough = seen[where] > window[target] // 2
        found[day][where] = np.where(enough, nan_median(recent[where], axis=1), np.nan)
        trusted[where] = ~(np.abs(found[day]) > SUSPECT * threshold)[where]
    return resumed.whole("deviations", found[resumed.first :])


def _less_peers(today: np.ndarray, trusted: np.ndarray) -> np.ndarray:
    peers = np.where(trusted, today, np.nan)
    count = np.isfinite(peers).sum(axis=1, keepdims=True) - np.isfinite(peers)
    others = median_of_others(peers)
    # The median of an even number of peers is a mean, which one faulty peer would drag.
    even = (count % 2 == 0) & trusted
    apart = today - np.where(even, median_of_others(peers, leave_one_out=False), others)
    # One peer cannot say which of the two has changed, so the turbine's own past must agree.
    agreed = np.clip(apart, np.minimum(today, 0), np.maximum(today, 0))
    alone = today if today.shape[1] == 1 else np.nan
    return np.where(count > 1, apart, np.where(count == 1, agreed, alone))
