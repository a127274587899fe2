import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import pandas as pd

from analytics.simulation import simulate
from tests.farms import COAST

PROJECT = Path(__file__).parents[1]


def test_installed_from_a_wheel_it_serves_its_own_assets(tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", tmp_path / "site", PROJECT], check=True)
    program = next((tmp_path / "site").glob("bin/windwatch*"))
    (tmp_path / "site/dashboard/assets/installed.txt").write_text("not the checkout")
    with subprocess.Popen(
        [program, "serve", "--port", "0", "--workspace", "workspace"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        stdout=subprocess.PIPE,
        text=True,
    ) as server:
        try:
            url = server.stdout.readline().split()[-1]
            assert url.startswith("http://127.0.0.1:")
            assets = [f"/assets/{path.name}" for path in (PROJECT / "assets").iterdir()]
            for path in ("/healthz", "/login", "/assets/installed.txt", *assets):
                with urlopen(url + path) as response:
                    assert response.read()
        finally:
            server.terminate()


def test_the_manuals_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WINDWATCH_WORKSPACE", "workspace")
    Path("exports").mkdir()
    rows = pd.concat(dict(simulate(COAST)), names=["turbine", "time"])
    rows.reset_index().to_parquet("exports/scada.parquet")
    Path("failures.csv").write_text("turbine,component,time\nT01,gearbox,2024-05-20 10:00\n")
    manual, names = (PROJECT / "docs/python-api.md").read_text(encoding="utf-8"), {}
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), names)
    assert set(names["weekly"]["turbine"]) == {"T01", "T02"}
    assert len(names["results"].farm.failures) == 1
