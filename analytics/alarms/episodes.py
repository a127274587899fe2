"""Runs of alarm days: what an operator would count as one alert."""

import numpy as np
import pandas as pd

from analytics.farm import DAY, Period

EPISODE_GAP = 7 * DAY  # alarm days no further apart than this are one episode


def episodes(alarm: pd.Series) -> list[Period]:
    days = alarm.index.to_numpy("datetime64[D]")[alarm.to_numpy(bool)]
    runs = np.split(days, np.flatnonzero(np.diff(days) > EPISODE_GAP.to_timedelta64()) + 1)
    return [Period(run[0].item(), run[-1].item()) for run in runs if len(run)]
