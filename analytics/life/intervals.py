"""80% intervals, from the errors made on failures that the model did not learn from."""

import numpy as np

COVERAGE = 0.8
LEVELS = 12
NEAR = 0.3  # the share of past forecasts, the most similar ones, whose errors set a width
FEWEST_ERRORS = 20


def interval(
    forecast: np.ndarray, past: np.ndarray, truth: np.ndarray, cap: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """Around each forecast, the distance within which 80% of similar `past` forecasts were.

    Those at the cap are many and mostly exact. They are kept apart, or they would narrow the
    interval of a forecast that names a date, which is the one that a planner acts on.
    """
    top = cap or np.inf
    errors, radius = np.abs(truth - past), np.empty(len(forecast))
    for capped in (False, True):
        asked, alike = (forecast >= top) == capped, (past >= top) == capped
        if alike.sum() >= FEWEST_ERRORS:
            radius[asked] = _radius(forecast[asked], past[alike], errors[alike])
        else:  # too few similar forecasts, so only the range of the true values is known
            scale = np.quantile(truth, np.linspace(0, 1, 200))
            if not capped and scale.min() < top:
                scale = scale[scale < top]
            radius[asked] = np.quantile(np.abs(scale - forecast[asked, None]), COVERAGE, axis=1)
    return (forecast - radius).clip(0), (forecast + radius).clip(0, cap)


def _radius(forecast: np.ndarray, past: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Give each forecast's half-width, interpolated between a few levels of past forecasts."""
    levels, radii = np.unique(np.linspace(past.min(), past.max(), LEVELS)), []
    for level in levels:
        distance = np.abs(past - level)
        near = distance <= np.quantile(distance, NEAR, method="higher")
        radii.append(np.quantile(errors[near], COVERAGE, method="higher"))
    return np.interp(forecast, levels, radii)
