"""The data of one run to failure, for the paper's scatter plots and correlations."""

from datetime import timedelta

import pandas as pd

from analytics.farm import Farm, Role, Signal
from analytics.life.runs import Run
from analytics.life.windows import input_signals, measured

LONGEST = timedelta(days=365)  # a longer run is cut to its last year
MOST_SIGNALS = 100


def run_data(farm: Farm, run: Run, as_published: bool = False) -> pd.DataFrame:
    """Its rows that hold a reading, with the signals of `scatter_pairs` among the columns."""
    plotted = [signal.name for pair in scatter_pairs(farm, run) for signal in pair]
    names = list(dict.fromkeys([*input_signals(farm, (), as_published)[:MOST_SIGNALS], *plotted]))
    period = farm.calendar.period(max(run.start, run.end - LONGEST), run.end)
    rows = measured(farm, names)(run.turbine, period)
    return rows[(rows.index >= run.start) & (rows.index < run.end)].dropna(how="all")


def correlations(rows: pd.DataFrame) -> pd.DataFrame:
    """Pearson's, of the signals that vary (Shah et al. 2024, Figure 2)."""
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
