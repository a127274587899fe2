"""Kill imports, analyses and monitor runs at random moments. The workspace must always open, with
the old state or the new, and the same work must then succeed. Then run the trials of `damage`.

python -m benchmarks.crashes [KILLS]
"""

import multiprocessing
import os
import random
import shutil
import sys
import time
from collections import Counter
from collections.abc import Callable
from datetime import date
from multiprocessing.synchronize import Event
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import windwatch as ww
from analytics.simulation import HALCYON, Fault, Scenario, simulate
from benchmarks import damage

HOT = Fault("T02", "gearbox", date(2024, 2, 16), 10, 20, ending=None)
FARM = Scenario("farm", HALCYON, turbines=2, days=60, seed=5, faults=(HOT,))
SPLIT = "2024-02-15"


def prepare(folder: Path) -> None:
    """A workspace that is analysed up to a day, and a file with the days after it."""
    rows = pd.concat(dict(simulate(FARM)), names=["turbine", "time"]).reset_index()
    (folder / "drop").mkdir(parents=True)
    rows[rows["time"] < SPLIT].to_csv(folder / "first.csv", index=False)
    rows[rows["time"] >= SPLIT].to_csv(later := folder / "drop/later.csv", index=False)
    os.utime(later, (0, 0))  # long finished, so that the monitor does not wait for it
    workspace = ww.Workspace(folder / "workspace")
    ww.import_files(workspace, FARM.name, [folder / "first.csv"])
    ww.analyze(workspace, FARM.name)
    ww.farm_alerts(workspace, FARM.name)  # alerts are numbered when they are first read


def importing(folder: Path) -> None:
    ww.import_files(ww.Workspace(folder / "workspace"), FARM.name, [folder / "drop"])


def analysing(folder: Path) -> None:
    ww.analyze(ww.Workspace(folder / "workspace"), FARM.name, train_end="2024-01-20")


def monitoring(folder: Path) -> None:
    workspace = ww.Workspace(folder / "workspace")
    ww.set_drop_folder(workspace, FARM.name, folder / "drop")
    if errors := ww.monitor(workspace).farms[0].errors:
        raise ww.WindwatchError(" ".join(errors))


WORK = (importing, analysing, monitoring)


def state(folder: Path) -> str:
    workspace = ww.Workspace(folder / "workspace")
    tables = (
        ww.export(workspace, FARM.name, name) for name in ("data", "models", "daily", "alerts")
    )
    return "".join(str(pd.util.hash_pandas_object(table).sum()) for table in tables)


def _announced(work: Callable[[Path], None], folder: Path, started: Event) -> None:
    started.set()
    work(folder)


def kill_at_random(work: Callable[[Path], None], kills: int, seed: int = 0) -> Counter[str]:
    """How often each kill left the "old" state, the "new" one, or a "broken" workspace."""
    methods = multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if "forkserver" in methods else "spawn")
    context.set_forkserver_preload(["windwatch._names"])
    rng, outcomes = random.Random(seed), Counter[str]()
    with TemporaryDirectory() as scratch:
        prepare(template := Path(scratch, "template"))

        def attempt(folder: Path, seconds: float | None) -> float:
            shutil.copytree(template, folder)
            started = context.Event()
            process = context.Process(target=_announced, args=(work, folder, started))  # type: ignore[attr-defined]
            process.start()
            started.wait()
            start = time.perf_counter()
            process.join(seconds)
            process.kill()
            process.join()
            return time.perf_counter() - start

        whole = attempt(folder := Path(scratch, "whole"), None)
        known = {state(template): "old", (new := state(folder)): "new"}
        for trial in range(kills):
            shutil.rmtree(folder)
            folder = Path(scratch, str(trial))  # a new path, as this process remembers results
            attempt(folder, rng.uniform(0, 1.1 * whole))
            found = known.get(state(folder), "broken")
            work(folder)
            outcomes[found if state(folder) == new else "broken"] += 1
    return outcomes


def main() -> None:
    kills = int(sys.argv[1]) if sys.argv[1:] else 100
    for work in WORK:
        outcomes = kill_at_random(work, -(-kills // len(WORK)))
        print(
            f"{work.__name__}:", ", ".join(f"{outcomes[k]} {k}" for k in ("old", "new", "broken"))
        )
    losses = damage.count_losses(damage.every_trial())
    print("damage:", ", ".join(f"{count} {what}" for what, count in losses.items()))


if __name__ == "__main__":
    main()
