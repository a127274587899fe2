"""Runs of alarm days: what an operator would count as one alert."""

import pandas as pd

from analytics.farm import DAY, Period

EPISODE_GAP = 7 * DAY  # alarm days no further apart than this are one episode


def episodes(alarm: pd.Series) -> list[Period]:
    days = alarm.index[alarm.to_numpy(bool)].to_series()
    runs = days.groupby((days.diff() > EPISODE_GAP).cumsum().to_numpy())
    return [Period(run.iloc[0].date(), run.iloc[-1].date()) for _, run in runs]
