"""A day's update against a full analysis, in CPU time, on copies of the demo farm north-ridge.

python -m benchmarks.daily_update [TURBINES YEARS]
"""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time

import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.simulation import signals, simulate
from analytics.simulation.demo import NORTH_RIDGE
from analytics.workflows.detection.analysis import analyze
from analytics.workflows.detection.results import load_results
from analytics.workflows.importing.adding import import_frames
from analytics.workflows.monitoring.alerts import sync_alerts
from analytics.workflows.monitoring.collecting import collect, set_drop_folder
from analytics.workflows.monitoring.nightly import monitor
from analytics.workspace import Workspace

SIZES = (10, 2), (100, 3)  # turbines, years
DAYS = 3  # updates that are timed
FARM = NORTH_RIDGE.name


def seconds(*steps: Callable[[], object]) -> list[float]:
    taken = []
    for step in steps:
        start = process_time()
        step()
        taken.append(process_time() - start)
    return taken


def measure(folder: Path, turbines: int, years: int) -> dict[str, list[float]]:
    scenario = replace(NORTH_RIDGE, first_day=date(2026 - years, 1, 1), days=365 * years)
    ten = [rows for _, rows in simulate(scenario)]
    frames = {f"T{n + 1:03}": ten[n % len(ten)] for n in range(turbines)}
    days = scenario.span.days[-DAYS:]
    history = ((name, rows[rows.index < days[0]]) for name, rows in frames.items())
    workspace = Workspace(folder / "workspace")
    import_frames(workspace, FARM, history, signals=signals(scenario.make))
    full = seconds(lambda: analyze(workspace, FARM), lambda: sync_alerts(workspace, FARM))

    set_drop_folder(workspace, FARM, folder / "drop")
    updates = []
    for day in days:
        new = (rows.loc[str(day.date())].assign(turbine=name) for name, rows in frames.items())
        pd.concat(new).to_csv(path := folder / "drop" / f"{day.date()}.csv")
        os.utime(path, (0, 0))
        updates.append(
            seconds(
                lambda: collect(workspace, FARM),
                lambda: load_results(workspace, FARM),
                lambda: monitor(workspace),
            )
        )
        assert load_results(workspace, FARM).farm.span.last == day.date()
    one_day = [median(step) for step in zip(*updates, strict=True)]
    return {"Full analysis": [0, *full], "One day": one_day}


def main() -> None:
    for turbines, years in [tuple(map(int, sys.argv[1:]))] if sys.argv[1:] else SIZES:
        with TemporaryDirectory() as folder, threadpool_limits(1):
            taken = measure(Path(folder), turbines, years)
        table = pd.DataFrame(taken, ["import", "analysis", "alerts"]).T
        table["all"] = table.sum(axis=1)
        ratio = table.at["One day", "all"] / table.at["Full analysis", "all"]
        print(f"CPU seconds, {turbines} turbines, {years} years\n{table.round(2)}")
        print(f"A day costs {ratio:.0%} of a full analysis.", flush=True)


if __name__ == "__main__":
    main()
