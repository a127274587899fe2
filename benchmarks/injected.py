"""What the benchmarks of injected faults share: EDP's rows, and the command that they score."""

import io
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from benchmarks.pages import WINDWATCH

DAY = pd.Timedelta(days=1)


def edp_rows(data: Path) -> pd.DataFrame:
    files = sorted((data / "edp").glob("signals-*"))
    if not files:
        sys.exit(f"{data / 'edp'} has no signals-* files. See docs/results.md for the data.")
    return pd.concat(map(pd.read_parquet, files), ignore_index=True)


def edp_logs(data: Path) -> list[Path]:
    return sorted((data / "edp").glob("failures-*"))


def exported(
    table: str,
    scada: pd.DataFrame,
    logs: Iterable[Path],
    monitor_from: pd.Timestamp,
    model: str | None = None,
) -> pd.DataFrame:
    """Import, analyse and export as a user would, in a new workspace."""
    choice = ["--model", model] if model else []
    with tempfile.TemporaryDirectory() as scratch:

        def run(*words: str) -> str:
            command = [*WINDWATCH, *words, "--workspace", f"{scratch}/workspace"]
            done = subprocess.run(command, capture_output=True, encoding="utf-8")
            if done.returncode:
                sys.exit(f"windwatch {words[0]} failed: {done.stderr.strip()[-600:]}")
            return done.stdout

        scada.to_parquet(f"{scratch}/signals.parquet", index=False)
        failures = [word for path in logs for word in ("--failures", str(path))]
        run("import", "bench", f"{scratch}/signals.parquet", *failures)
        run("analyze", "bench", "--train-end", f"{monitor_from - DAY:%Y-%m-%d}", *choice)
        return pd.read_csv(io.StringIO(run("export", "bench", table, *choice)))


def describe(figures: dict[str, float]) -> str:
    return ", ".join(f"{name} {value:.3g}" for name, value in figures.items())
