"""Import a large CSV, against pandas.read_csv merely reading it.

    python -m benchmarks.import_speed [--gigabytes 1] [--period 10min] [--signals 42]

The file is made in a temporary folder and deleted afterwards. Each reader runs in a process of
its own, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
from pyarrow import csv

from analytics.importing.jobs.adding import import_files
from analytics.store import Workspace

TURBINES, ROUNDS = 20, 3
_ROWS_AT_ONCE = 10_000


def write_csv(path: Path, size: float, period: pd.Timedelta, signals: int) -> int:
    """A clean export, sorted by time. Returns its number of rows."""
    random, done = np.random.default_rng(0), 0
    names = ["active_power", "wind_speed", *(f"gearbox_temp_{n}" for n in range(signals - 2))]
    turbines = [f"T{n:02}" for n in range(1, TURBINES + 1)] * _ROWS_AT_ONCE
    unit = "s" if period >= pd.Timedelta("1s") else "ms"
    with path.open("wb") as file:
        while file.tell() < size:
            start = pd.Timestamp("2015-01-01") + done * period
            times = pd.date_range(start, periods=_ROWS_AT_ONCE, freq=period, unit=unit)
            values = random.normal(55, 8, (signals, len(turbines))).round(2)
            columns = [times.repeat(TURBINES), turbines, *values]
            options = csv.WriteOptions(include_header=not done, quoting_style="none")
            csv.write_csv(pa.table(columns, names=["time", "turbine", *names]), file, options)
            done += _ROWS_AT_ONCE
    return done * TURBINES


def with_pandas(path: Path) -> int:
    return len(pd.read_csv(path, parse_dates=["time"]))


def with_windwatch(path: Path) -> int:
    return import_files(Workspace(path.parent / "workspace"), "farm", path).rows_added


def measured(read: Callable[[Path], int], path: Path) -> tuple[int, float, float, float]:
    """Rows, seconds, processor seconds and peak gigabytes."""
    process, peak, done = psutil.Process(), 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.01):
            peak = max(peak, process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start, worked = time.perf_counter(), time.process_time()
    rows = read(path)
    done.set()
    return rows, time.perf_counter() - start, time.process_time() - worked, peak / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=1.0)
    parser.add_argument("--period", type=pd.Timedelta, default="10min")
    parser.add_argument("--signals", type=int, default=42)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scada.csv")
        rows = write_csv(path, arguments.gigabytes * 1e9, arguments.period, arguments.signals)
        print(f"{path.stat().st_size / 1e9:.2f} GB, {rows:,} rows, {arguments.signals} signals")
        times = []
        contestants = ("pandas.read_csv", with_pandas), ("windwatch import", with_windwatch)
        for name, read in contestants * ROUNDS:
            shutil.rmtree(path.parent / "workspace", ignore_errors=True)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                found, seconds, worked, peak = process.submit(measured, read, path).result()
            assert found == rows, f"{name} found {found:,} rows"
            print(f"{name:<17}{seconds:6.1f} s ({worked:.1f} s of processor), peak {peak:.2f} GB")
            times.append(seconds)
    print(f"The import takes {median(times[1::2]) / median(times[::2]):.2f} times as long.")


if __name__ == "__main__":
    main()
