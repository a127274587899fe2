"""A day's update against a full analysis, in CPU time, on the demo farm north-ridge.

python -m benchmarks.daily_update [YEARS]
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

from analytics.simulation import simulate
from analytics.simulation.demo import NORTH_RIDGE
from analytics.workflows.analysis import analyze
from analytics.workflows.importing import import_files
from analytics.workflows.operating.alerts import sync_alerts
from analytics.workflows.operating.collecting import collect, set_drop_folder
from analytics.workflows.operating.monitoring import monitor
from analytics.workflows.results import load_results
from analytics.workspace import Workspace

DAYS = 3  # updates that are timed
FARM = NORTH_RIDGE.name


def seconds(*steps: Callable[[], object]) -> list[float]:
    taken = []
    for step in steps:
        start = process_time()
        step()
        taken.append(process_time() - start)
    return taken


def measure(folder: Path, years: int) -> dict[str, list[float]]:
    scenario = replace(NORTH_RIDGE, first_day=date(2026 - years, 1, 1), days=365 * years)
    rows = pd.concat(frame.assign(turbine=name) for name, frame in simulate(scenario))
    days, dates = scenario.span.days[-DAYS:], rows.index.floor("D")
    history = folder / "history.csv"
    rows[dates < days[0]].to_csv(history)

    workspace = Workspace(folder / "workspace")
    full = seconds(
        lambda: import_files(workspace, FARM, history),
        lambda: analyze(workspace, FARM),
        lambda: sync_alerts(workspace, FARM),
    )
    set_drop_folder(workspace, FARM, folder / "drop")
    updates = []
    for day in days:
        rows[dates == day].to_csv(path := folder / "drop" / f"{day.date()}.csv")
        os.utime(path, (0, 0))
        updates.append(
            seconds(
                lambda: collect(workspace, FARM),
                lambda: load_results(workspace, FARM),
                lambda: monitor(workspace),
            )
        )
        assert load_results(workspace, FARM).farm.span.last == day.date()
    return {"Everything": full, "One day": [median(step) for step in zip(*updates, strict=True)]}


def main() -> None:
    years = int(sys.argv[1]) if sys.argv[1:] else 2
    with TemporaryDirectory() as folder, threadpool_limits(1):
        taken = measure(Path(folder), years)
    table = pd.DataFrame(taken, ["import", "analysis", "alerts"]).T
    table["all"] = table.sum(axis=1)
    table.loc["Ratio"] = table.loc["One day"] / table.loc["Everything"]
    print(f"CPU seconds, {NORTH_RIDGE.turbines} turbines, {years} years\n{table.round(2)}")


if __name__ == "__main__":
    main()
