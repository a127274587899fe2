"""EDP from files to a table of alarms, against EnergyFaultDetector's quick-start configuration,
which is installed in an environment of its own unless that environment's Python is given.

python -m benchmarks.against_efd DATA_FOLDER [PYTHON]
"""

import subprocess
import sys
import time
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.pages import WINDWATCH

PYARROW = "pyarrow<21"  # later ones need a newer numpy than its tensorflow allows
THEIRS = """
import sys
import pandas as pd
from energy_fault_detector import FaultDetector
from energy_fault_detector.config import generate_quickstart_config

for path in sys.argv[1:]:
    rows = pd.read_parquet(path).drop(columns="Turbine_ID").set_index("Timestamp")
    rows = rows[~rows.index.duplicated()].sort_index().astype(float)
    detector = FaultDetector(config=generate_quickstart_config())
    detector.fit(rows.loc[:"2016"], save_models=False)
    detector.predict(rows.loc["2017":])
"""


def seconds(folder: str, *command: object) -> float:
    start = time.perf_counter()
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True)
    if done.returncode:
        raise SystemExit(done.stderr.decode(errors="replace")[-2000:])
    return time.perf_counter() - start


def install(folder: str) -> Path:
    venv.create(environment := Path(folder, "environment"), with_pip=True)
    python = environment / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    seconds(folder, python, "-m", "pip", "install", "energy-fault-detector==0.8.1", PYARROW)
    return python


def main() -> None:
    edp = Path(sys.argv[1], "edp").resolve()
    files = sorted(edp.glob("signals-*.parquet"))
    logs = [word for log in sorted(edp.glob("failures-*.csv")) for word in ("--failures", log)]
    with TemporaryDirectory() as folder:
        python = sys.argv[2] if sys.argv[2:] else install(folder)
        ours = [
            seconds(folder, *WINDWATCH, *words, "--workspace", "workspace")
            for words in (
                ["import", "edp", *files, *logs],
                ["analyze", "edp", "--train-end", "2016-12-31"],
                ["export", "edp", "daily"],
            )
        ]
        theirs = seconds(folder, python, "-c", THEIRS, *files)
    print("Windwatch: import {:.1f} s, analyze {:.1f} s, export {:.1f} s".format(*ours))
    print(f"EnergyFaultDetector: {theirs:.0f} s, which is {theirs / sum(ours):.1f} times as long")
    print(f"windwatch --help: {seconds('.', *WINDWATCH, '--help'):.2f} s")


if __name__ == "__main__":
    main()
