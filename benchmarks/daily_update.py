"""A day's update against a full analysis, in CPU time, on copies of the demo farm north-ridge.

Both end with alerts and prepared pages. Each runs in a new process, whose start-up is not counted.

python -m benchmarks.daily_update [TURBINES YEARS]
"""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import date
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from time import process_time

import pandas as pd
from threadpoolctl import threadpool_limits

from analytics.alarms.jobs.results import load_results
from analytics.alerts.jobs.alerts import sync_alerts
from analytics.fitting.jobs.analysis import analyze
from analytics.importing.jobs.adding import import_frames
from analytics.importing.jobs.collecting import set_drop_folder
from analytics.monitoring.jobs.nightly import monitor
from analytics.monitoring.jobs.preparing import prepare_pages
from analytics.simulation import signals, simulate
from analytics.simulation.demo import NORTH_RIDGE
from analytics.store import Workspace

SIZES = (10, 2), (100, 3)  # turbines, years
DAILY_FILES = 35  # before the analysis: a farm in use has many small files, which are slower
DAYS = 7  # updates that are timed
FARM = NORTH_RIDGE.name


def full_analysis(workspace: Workspace) -> None:
    analyze(workspace, FARM)
    prepare_pages(workspace, FARM)
    sync_alerts(workspace, FARM)


def one_day(workspace: Workspace) -> None:
    assert not monitor(workspace).failed


def seconds(work: Callable[[Workspace], None], folder: Path) -> float:
    with threadpool_limits(1):
        start = process_time()
        work(Workspace(folder))
        return process_time() - start


def measure(folder: Path, turbines: int, years: int) -> tuple[float, list[float]]:
    scenario = replace(NORTH_RIDGE, first_day=date(2026 - years, 1, 1), days=365 * years)
    ten = [rows for _, rows in simulate(scenario)]
    frames = {f"T{n + 1:03}": ten[n % len(ten)] for n in range(turbines)}
    days = [str(day) for day in scenario.span.days.date[-DAILY_FILES - DAYS :]]
    history = ((name, rows[rows.index < days[0]]) for name, rows in frames.items())
    workspace = Workspace(folder / "workspace")
    import_frames(workspace, FARM, history, signals=signals(scenario.make))
    for day in days[:DAILY_FILES]:
        import_frames(workspace, FARM, ((name, rows.loc[day]) for name, rows in frames.items()))

    with ProcessPoolExecutor(1, max_tasks_per_child=1) as processes:
        full, updates = processes.submit(seconds, full_analysis, workspace.folder).result(), []
        set_drop_folder(workspace, FARM, folder / "drop")
        for day in days[DAILY_FILES:]:
            new = (rows.loc[day].assign(turbine=name) for name, rows in frames.items())
            pd.concat(new).to_csv(path := folder / "drop" / f"{day}.csv")
            os.utime(path, (0, 0))
            updates.append(processes.submit(seconds, one_day, workspace.folder).result())
    assert str(load_results(workspace, FARM).farm.span.last) == days[-1]
    return full, updates


def main() -> None:
    for turbines, years in [tuple(map(int, sys.argv[1:]))] if sys.argv[1:] else SIZES:
        with TemporaryDirectory() as folder:
            full, updates = measure(Path(folder), turbines, years)
        print(
            f"{turbines} turbines, {years} years: a full analysis takes {full:.1f} s of CPU, and a "
            f"day {min(updates):.1f} to {max(updates):.1f} s, a mean of {mean(updates) / full:.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
