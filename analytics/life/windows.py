"""The signals of a farm's runs: as windows labelled with the life left, and as rows to plot."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import pandas as pd

from analytics.errors import WindwatchError
from analytics.farm import DAY, HOUR, EventKind, Farm, Period, Role, Signal
from analytics.learning.examples import window_ends
from analytics.life.runs import Run
from analytics.life.settings import LifeSettings
from analytics.operation.screening import screen
from analytics.progress import Progress, silent

SHORT_GAP = HOUR  # filled with the last reading; no window spans a longer one
HELD = 3 * DAY  # a stopped turbine has no residual, and keeps its last for this long
MOST_VALUES = 40_000_000  # held at once, 160 MB; a larger farm gets a wider stride

Rows = Callable[[str, Period], pd.DataFrame]
"""Turbine, period -> the inputs at every step of the farm's grid, NaN where unknown."""

LONGEST_PLOTTED = timedelta(days=365)  # a longer run is cut to its last year
MOST_PLOTTED_SIGNALS = 100


class NoWindowsError(WindwatchError):
    """The data is too broken for even one window."""


@dataclass(frozen=True)
class Windows:
    """The windows of some runs, as places in one array of rows.

    `table` has a row for each window, in order of time within each run:

    - `run`, its place in `runs`; `row`, its last row in `values`; `time`, that row's time
    - `age_days` and `left`: days since the run began, and until it ended
    - `truth`: remaining life, capped; NaN where the run was censored before that was known
    - `scored`: of a usable run to failure, and at least the horizon before it
    """

    runs: tuple[Run, ...]
    signals: tuple[str, ...]
    values: np.ndarray  # rows by signals; NaN for a dead sensor
    run_of_row: np.ndarray
    table: pd.DataFrame

    @property
    def failures(self) -> list[int]:
        return [number for number, run in enumerate(self.runs) if run.usable]

    def of(self, runs: Sequence[int]) -> pd.DataFrame:
        return self.table[self.table["run"].isin(runs)]


def input_signals(farm: Farm, chosen: Sequence[str], as_published: bool = False) -> list[str]:
    """Name the inputs: those `chosen`, else the means that a model may use.

    The paper takes every column, so as published only the "ignored" signals are left out.
    """
    every = [signal.name for signal in farm.signals if signal.role is not Role.IGNORED]
    names = [farm.signal(name).name for name in chosen] or (every if as_published else farm.inputs)
    if not names:
        raise WindwatchError(
            f"{farm.name} has no signal to learn from. Give its signals roles on the Data page."
        )
    return names


def measured(farm: Farm, signals: Sequence[str]) -> Rows:
    """The signals without their impossible and frozen readings."""
    return lambda turbine, period: (
        screen(farm, turbine, signals, period, farm.turbine(turbine).rated_kw).values
    )


def steadied(farm: Farm, turbine: str, residuals: pd.DataFrame, period: Period) -> pd.DataFrame:
    """Residuals as trailing daily means, which average out short changes of load.

    Nothing is carried over a failure or a replacement, or into a gap in the data.
    """
    times = farm.calendar.grid(period.widened(before=HELD.days + 1), farm.step)
    endings = (EventKind.FAILURE, EventKind.REPLACEMENT)
    cuts = [
        event.start for event in farm.events if event.turbine == turbine and event.kind in endings
    ]
    passed = pd.DatetimeIndex(sorted(cuts), tz="UTC").searchsorted(times, side="right")
    stretches = residuals.reindex(times).groupby(passed)
    means = pd.concat(
        rows.rolling(DAY).mean().ffill(limit=max(1, HELD // farm.step)) for _, rows in stretches
    )
    recorded = farm.read(turbine, list(residuals.columns), period).notna()
    return means.reindex(recorded.index).where(recorded)


def cut_windows(
    farm: Farm,
    runs: Sequence[Run],
    signals: Sequence[str],
    read: Rows,
    settings: LifeSettings,
    progress: Progress = silent,
) -> Windows:
    """Cut the runs into windows, labelled by time and not by rows.

    A run to failure without a window becomes unusable.
    """
    stride = _stride(farm, runs, len(signals), settings)
    runs = list(runs)
    values: list[np.ndarray] = []
    owners, tables = [], []
    for done, turbine in enumerate(farm.turbine_names):
        progress(done / len(farm.turbines), f"Reading {turbine}")
        own = [(n, run) for n, run in enumerate(runs) if run.turbine == turbine and not run.problem]
        if not own:
            continue
        first = max(farm.span.first, farm.calendar.day(min(run.start for _, run in own)))
        history = read(turbine, Period(first, farm.span.last))[list(signals)]
        for number, run in own:
            rows = history[(history.index >= run.start) & (history.index < run.end)]
            if bridged := SHORT_GAP // farm.step:
                rows = rows.ffill(limit=bridged)
            ends = _chosen_ends(rows, run, stride, settings)
            kept = _covered(ends, settings.window, len(rows))
            places = sum(map(len, values)) + np.cumsum(kept)[ends] - 1
            table = _table(number, run, rows.index[ends], places, settings)
            if run.failed and not table["scored"].any():
                runs[number] = replace(run, problem="No unbroken window of data before the horizon")
                continue
            values.append(rows.to_numpy(np.float32)[kept])
            owners.append(np.full(kept.sum(), number))
            tables.append(table)
    if not any(map(len, tables)):
        raise NoWindowsError(
            f"{farm.name} has no {settings.window} unbroken rows of these signals. "
            "Choose other signals, or a shorter window."
        )
    table = pd.concat(tables, ignore_index=True)
    return Windows(tuple(runs), tuple(signals), np.vstack(values), np.hstack(owners), table)


def _stride(farm: Farm, runs: Sequence[Run], signals: int, settings: LifeSettings) -> int:
    """The stride of the settings, widened if the windows would not fit in memory."""
    values = sum(run.days for run in runs) * (DAY / farm.step) * signals
    if values <= MOST_VALUES:
        return settings.stride
    return max(settings.stride, int(np.ceil(settings.window * values / MOST_VALUES)))


def _chosen_ends(rows: pd.DataFrame, run: Run, stride: int, settings: LifeSettings) -> np.ndarray:
    """The last whole window of each stride, and the last that is a horizon before the failure."""
    present = rows.notna().to_numpy().sum(axis=1)
    # A sensor with no reading at all does not make a row incomplete.
    ends = window_ends(present >= max(1, present.max(initial=0) / 2), settings.window)
    last_of_stride = np.diff(ends // stride, append=-1) != 0
    chosen = ends[last_of_stride]
    in_time = ends[rows.index[ends] <= run.end - settings.horizon_days * DAY]
    return np.union1d(chosen, in_time[-1:]) if run.failed else chosen


def _covered(ends: np.ndarray, window: int, rows: int) -> np.ndarray:
    """Which rows lie in at least one window."""
    opened = np.bincount(ends - window + 1, minlength=rows + 1)
    closed = np.bincount(ends + 1, minlength=rows + 1)
    open_windows = (opened - closed).cumsum()
    return open_windows[:rows] > 0


def _table(
    number: int, run: Run, times: pd.DatetimeIndex, rows: np.ndarray, settings: LifeSettings
) -> pd.DataFrame:
    left = ((run.end - times) / DAY).to_numpy(float)
    cap = settings.cap_days or np.inf
    return pd.DataFrame(
        {
            "run": np.full(len(times), number),
            "row": rows,
            "time": times,
            "age_days": run.days - left,
            "left": left,
            "truth": np.where(run.failed | (left >= cap), np.minimum(left, cap), np.nan),
            "scored": run.failed & (left >= settings.horizon_days),
        }
    )


def run_data(farm: Farm, run: Run, as_published: bool = False) -> pd.DataFrame:
    """Read a run's rows that hold a reading, with the signals of `scatter_pairs` among them."""
    plotted = [signal.name for pair in scatter_pairs(farm, run) for signal in pair]
    names = list(
        dict.fromkeys([*input_signals(farm, (), as_published)[:MOST_PLOTTED_SIGNALS], *plotted])
    )
    period = farm.calendar.period(max(run.start, run.end - LONGEST_PLOTTED), run.end)
    rows = measured(farm, names)(run.turbine, period)
    return rows[(rows.index >= run.start) & (rows.index < run.end)].dropna(how="all")


def correlations(rows: pd.DataFrame) -> pd.DataFrame:
    """Pearson's correlations of the signals that vary (Shah et al. 2024, Figure 2)."""
    return rows.loc[:, rows.std() > 0].corr()


def scatter_pairs(farm: Farm, run: Run) -> list[tuple[Signal, Signal]]:
    """The x and y signals of each plot, where the farm has both (Figures 3 and 4)."""
    power, rotor = farm.main(Role.POWER), farm.main(Role.ROTOR_SPEED)
    own = [signal for signal in farm.monitored if signal.component == run.component]
    pairs = [
        (rotor or farm.main(Role.GENERATOR_SPEED), power),
        (farm.main(Role.WIND_SPEED), power),
        (rotor, farm.main(Role.REACTIVE_POWER)),
        (power, next(iter(own or farm.monitored), None)),
    ]
    return [(x, y) for x, y in pairs if x and y]
