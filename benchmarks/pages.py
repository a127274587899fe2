"""Pages in Chromium: first visits, a threshold drag, and twenty users while a fit runs.

python -m benchmarks.pages WORKSPACE FARM SMALL [PATH...]    first visits to an analysed farm
python -m benchmarks.pages fleet [WORKSPACE]                 the Fleet page of 50 farms

Each first visit has a server of its own, on a copy of the workspace as it was given. Before it, the
browser loads its scripts on the Farm page of SMALL, another analysed farm. `scale` runs them all.
"""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import Request, urlopen

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

import windwatch as ww
from analytics.monitoring.jobs.demo import import_scenario
from analytics.simulation.demo import NORTH_RIDGE
from analytics.store.records.description import load_farm

WINDWATCH = [sys.executable, "-c", "from dashboard.cli import main; main()"]
USERS, READING, SECONDS = 20, (5, 15), 45  # each reads a page for 5 to 15 s before the next
FARMS = 50
SAME_IDS = ("segments", "changes")  # tables, in the copies of a farm
TAILS = (
    *("", "/explore", "/limits", "/cases", "/life", "/models", "/data"),
    *(f"/production?tab={tab}" for tab in ("losses", "curves", "stops")),
)

DRAWN = """() => document.body.dataset.drawn === location.href && !document.querySelector('.busy')
    && [...document.querySelectorAll('.dash-graph')].every(g => g.querySelector('.main-svg'))"""
COMPLETE = f"""() => ({DRAWN})() && !document.querySelector('div.waiting')
    && [...document.querySelectorAll('.long-table')].every(t => t.querySelector('.ag-row'))"""
# A step lasts from the slider's event until its frame is drawn, and counts only if it has changed
# the heatmap's pixels by then.
DRAG = """async () => {
    const slider = document.getElementById('tune-value'), times = [];
    const frame = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    const pixels = () => document.querySelector('.hm canvas')?.toDataURL();
    for (let step = 0; step < 21; step++) {
        const before = pixels();
        await new Promise(done => setTimeout(done, 100));
        const start = performance.now();
        slider.value = 0.5 + step / 10;
        slider.dispatchEvent(new Event('input', {bubbles: true}));
        await frame();
        const time = performance.now() - start;
        if (pixels() !== before) times.push(time);
    }
    slider.dispatchEvent(new Event('change', {bubbles: true}));
    if (times.length < 11) throw Error(`Only ${times.length} steps changed the heatmap.`);
    return times.sort((a, b) => a - b)[times.length >> 1];
}"""


@contextmanager
def server(folder: str) -> Iterator[str]:
    command = [*WINDWATCH, "serve", "--port", "0", "--workspace", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            assert process.stdout
            yield process.stdout.readline().split()[-1].decode()
        finally:
            process.terminate()


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


def opened(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.goto(url)
    page.wait_for_function(COMPLETE, timeout=120_000)
    return page


def link(source: str, target: str) -> None:
    """Stored files are replaced and never changed, so a link is as good as a copy."""
    (
        os.link
        if source.endswith((".parquet", ".safetensors", ".table", ".value"))
        else shutil.copy2
    )(source, target)


@contextmanager
def copy_of(folder: str) -> Iterator[str]:
    with TemporaryDirectory(dir=Path(folder).resolve().parent) as copy:
        yield shutil.copytree(folder, copy, copy_function=link, dirs_exist_ok=True)


def visit(page: Page, path: str) -> list[bytes]:
    """Prints how long the page takes, and returns the requests that it made."""
    requests, times = [], []
    page.on("requestfinished", note := lambda request: requests.append(request))
    for _ in range(2):
        requests.clear()
        start = time.perf_counter()
        page.evaluate("path => windwatch.go(path)", path)
        for state in (DRAWN, COMPLETE):
            page.wait_for_function(state, timeout=120_000)
            times.append(time.perf_counter() - start)
    page.remove_listener("requestfinished", note)
    calls = [request for request in requests if request.post_data_buffer]
    largest = max(request.sizes()["responseBodySize"] for request in calls)
    print(
        "{}: drawn in {:.1f} s, complete in {:.1f} s; again {:.1f} and {:.1f} s;".format(
            path, *times
        ),
        f"largest response {largest / 1e6:.2f} MB",
        flush=True,
    )
    return [request.post_data_buffer or b"" for request in calls]


def browse(url: str, visits: list[list[bytes]], seed: int) -> list[float]:
    """One user's waits. A request that fails raises."""
    rng, waits, end = random.Random(seed), [], time.perf_counter() + SECONDS
    time.sleep(rng.uniform(0, READING[1]))
    while time.perf_counter() < end:
        for body in rng.choice(visits):
            start, headers = time.perf_counter(), {"Content-Type": "application/json"}
            with urlopen(Request(f"{url}/_dash-update-component", body, headers)) as response:
                response.read()
            waits.append(time.perf_counter() - start)
        time.sleep(rng.uniform(*READING))
    return waits


def first_visit(browser: Browser, folder: str, small: str, path: str) -> list[bytes]:
    """A `path` that ends in `alert=` is the page of the most severe alert."""
    with copy_of(folder) as copy:
        if path.endswith("alert="):  # a link to an alert exists only once the alert does
            workspace = ww.Workspace(copy)
            alerts = [a for name in workspace.farm_names() for a in ww.farm_alerts(workspace, name)]
            path += str(min(alerts, key=lambda alert: (alert.farm == small, alert.rank)).id)
        with server(copy) as url, closing(opened(browser, f"{url}/farm/{small}")) as page:
            return visit(page, path)


def paths_of(farm: str, turbine: str) -> list[str]:
    tails = (*TAILS, f"/turbine/{turbine}", "/thresholds?tab=farm", "/thresholds")
    return ["/", "/alerts", "/alerts?alert=", *(f"/farm/{farm}{tail}" for tail in tails)]


def first_visits(folder: str, small: str, paths: Sequence[str]) -> list[list[bytes]]:
    with chromium() as browser:
        return [first_visit(browser, folder, small, path) for path in paths]


def make_fleet(workspace: ww.Workspace) -> None:
    """A demo farm of 10 turbines and 2 years, analysed, and copies. The copies keep the ids of its
    rows, on which stored results rest, so this workspace is only for looking at."""
    import_scenario(workspace, replace(NORTH_RIDGE, name="farm-01"))
    subprocess.run([*WINDWATCH, "analyze", "farm-01", "--workspace", workspace.folder], check=True)
    store = workspace.farm("farm-01")
    with closing(sqlite3.connect(workspace.database.path)) as database, database:
        for table in SAME_IDS:
            database.executescript(
                f"CREATE TABLE plain AS SELECT * FROM {table}; DROP TABLE {table};"
                f"PRAGMA legacy_alter_table = ON; ALTER TABLE plain RENAME TO {table};"
                f"CREATE INDEX {table}_by_farm ON {table} (farm);"
            )
        for name in (f"farm-{n:02}" for n in range(2, FARMS + 1)):
            shutil.copytree(store.folder, store.folder.with_name(name), copy_function=link)
            database.execute("INSERT INTO farms (id, name, simulated) VALUES (?, ?, 1)", [name] * 2)
            for table in (*SAME_IDS, "turbines", "signals", "events", "fits"):
                columns = [row[1] for row in database.execute(f"PRAGMA table_info({table})")]
                own = {"farm": ":new", "id": "id" if table in SAME_IDS else "NULL"}
                values = ", ".join(own.get(column, column) for column in columns)
                rows = f"SELECT {values} FROM {table} WHERE farm = :old ORDER BY rowid"
                database.execute(f"INSERT INTO {table} {rows}", {"new": name, "old": store.id})


def fleet(folder: str | None = None) -> None:
    with nullcontext(folder) if folder else TemporaryDirectory() as folder:
        if not (workspace := ww.Workspace(folder)).farm_names():
            make_fleet(workspace)
        names = workspace.farm_names()
        print(f"{len(names)} farms", end=" ")
        first_visits(folder, names[0], ["/"])


def measure(folder: str, farm: str, turbine: str, fitted: str) -> None:
    paths = paths_of(farm, turbine)
    visits = first_visits(folder, fitted, paths)
    fleet()
    with server(folder) as url:
        with chromium() as browser:
            page = opened(browser, f"{url}{paths[-1]}?period=all")
            page.set_viewport_size({"width": 1280, "height": 2000})  # the whole heatmap in view
            for scope in ("turbine", "all"):
                page.check(f"[name=scope][value={scope}]")
                print(f"A step of a drag, scope {scope}: {page.evaluate(DRAG):.0f} ms")

        fit = [*WINDWATCH, "analyze", fitted, "--model", "ensemble", "--workspace", folder]
        with (
            subprocess.Popen([*fit, "--processes", "1"]) as process,
            ThreadPoolExecutor(USERS) as pool,
        ):
            waits = np.concatenate([*pool.map(lambda n: browse(url, visits, n), range(USERS))])
            still = process.poll() is None
            process.terminate()
        print(
            f"{USERS} users, {len(waits)} requests, no errors, fit still running: {still}; "
            f"median {np.median(waits):.2f} s, 95th percentile {np.percentile(waits, 95):.2f} s"
        )


def main() -> None:
    match sys.argv[1:]:
        case ["fleet", *folder]:
            fleet(*folder)
        case [folder, farm, small, *paths]:
            turbine = load_farm(ww.Workspace(folder).farm(farm)).turbine_names[-1]
            first_visits(folder, small, paths or paths_of(farm, turbine))
        case _:
            raise SystemExit(__doc__)


if __name__ == "__main__":
    main()
