"""The default analysis of a simulated farm of 100 turbines, 3 years and 60 signals, against a
tenth of its turbines and a tenth of its days; then its pages in Chromium.

python -m benchmarks.scale [WORKSPACE]    a new one, to keep
"""

import sys
import time
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import replace
from subprocess import DEVNULL
from tempfile import TemporaryDirectory

import pandas as pd
import psutil

import windwatch as ww
from analytics.simulation import KESTREL, Scenario, signals, simulate
from benchmarks import pages

SIGNALS, DAYS = 60, 1096


def make_farms(workspace: ww.Workspace) -> None:
    """Ten simulated turbines, copied ten times over, with copied columns to make up the signals."""
    own = list(signals(KESTREL))
    extra = {f"copy {n}": own[n % len(own)] for n in range(SIGNALS - len(own))}
    about = own + [replace(each, name=name, label=name) for name, each in extra.items()]
    ten = [rows for _, rows in simulate(Scenario("scale", KESTREL, turbines=10, days=DAYS))]

    def frames(turbines: int, days: int) -> Iterator[tuple[str, pd.DataFrame]]:
        for n in range(turbines):
            rows = ten[n % 10].iloc[: days * 144]
            yield f"T{n + 1:03}", rows.assign(**{k: rows[each.name] for k, each in extra.items()})

    for name, size in {"large": (100, DAYS), "ten": (10, DAYS), "short": (10, DAYS // 10)}.items():
        ww.import_frames(workspace, name, frames(*size), signals=about, simulated=True)


def measure(*words: object) -> tuple[float, float]:
    """Seconds, and the peak of the memory of all its processes in GB."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([*pages.WINDWATCH, *map(str, words)], stderr=DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.1)
    if process.returncode:
        raise SystemExit(f"windwatch {words} failed")
    return time.perf_counter() - start, peak / 1e9


def main() -> None:
    with nullcontext(sys.argv[1]) if sys.argv[1:] else TemporaryDirectory() as folder:
        make_farms(ww.Workspace(folder))
        seconds = {}
        for farm in ("short", "ten", "large"):
            seconds[farm], memory = measure("analyze", farm, "--workspace", folder)
            print(f"{farm}: {seconds[farm]:.1f} s, {memory:.2f} GB", flush=True)
        print(f"Ten times the turbines: {seconds['large'] / seconds['ten']:.1f} times the time")
        print(f"Ten times the days: {seconds['ten'] / seconds['short']:.1f} times the time")
        pages.measure(folder, "large", "T007", fitted="ten")


if __name__ == "__main__":
    main()
