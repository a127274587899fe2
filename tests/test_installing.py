import ast
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path
from urllib.request import urlopen

import pandas as pd
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from typer.main import get_command

import windwatch
from analytics.simulation import simulate
from dashboard.cli import app
from tests.farms import COAST
from tools.floors import at_floor

PROJECT = Path(__file__).parents[1]


def procfile():
    lines = (PROJECT / "Procfile").read_text().splitlines()
    return {name: command.split() for name, command in (line.split(":", 1) for line in lines)}


def imports_under(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (each.name.partition(".")[0] for each in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_built_as_a_procfile_host_does_it_serves_its_own_assets(tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    pip += ["--target", tmp_path / "site", "-r", "requirements.txt"]
    subprocess.run(pip, cwd=PROJECT, check=True)
    assert (tmp_path / "site/windwatch/py.typed").exists()
    assert (tmp_path / f"site/windwatch-{windwatch.__version__}.dist-info").exists()
    name, *words = procfile()["web"]
    program = next((tmp_path / "site").glob(f"bin/{name}*"))
    (tmp_path / "site/dashboard/assets/installed.txt").write_text("not the checkout")
    with subprocess.Popen(
        [program, *words, "--host", "127.0.0.1"],
        cwd=tmp_path,
        env=os.environ
        | {"PYTHONPATH": str(tmp_path / "site"), "PORT": "0", "WINDWATCH_WORKSPACE": "workspace"},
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


def test_the_procfiles_worker_is_a_monitor_that_keeps_running():
    _, name, *words = procfile()["worker"]
    assert name == "monitor"
    assert get_command(app).commands[name].make_context(name, words).params["every"] > 0


def test_every_package_that_the_product_imports_is_declared():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    declared = {canonicalize_name(Requirement(each).name) for each in wanted}
    providers = packages_distributions()
    own = ("windwatch", "analytics", "dashboard")
    imported = {name for each in own for name in imports_under(PROJECT / each)}
    imported -= {*own, *sys.stdlib_module_names}
    assert "flask" in imported
    assert not {m for m in imported if not declared & set(map(canonicalize_name, providers[m]))}


@pytest.mark.parametrize(
    ("declared", "admitted", "refused"),
    [("flask>=3.1,<4", "3.1.0", "3.1.1"), ("dash[diskcache]<5,>=4.5.2", "4.5.2", "4.6")],
)
def test_a_floor_admits_only_the_lowest_version(declared, admitted, refused):
    pinned = Requirement(at_floor(declared))
    assert list(pinned.specifier.filter([admitted, refused])) == [admitted]
    assert pinned.extras == Requirement(declared).extras


def test_the_manuals_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WINDWATCH_WORKSPACE", "workspace")
    Path("exports").mkdir()
    rows = pd.concat(dict(simulate(COAST)), names=["turbine", "time"])
    rows.reset_index().to_parquet("exports/scada.parquet")
    Path("failures.csv").write_text("turbine,component,time\nT01,gearbox,2024-05-20 10:00\n")
    manual, names = (PROJECT / "docs/scripting.md").read_text(encoding="utf-8"), {}
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), names)
    assert set(names["weekly"]["turbine"]) == {"T01", "T02"}
    assert len(names["results"].farm.failures) == 1
    assert names["figures"]
