import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings
from threadpoolctl import threadpool_limits

from analytics.fitting.jobs.analysis import analyze
from analytics.importing.jobs.adding import import_files
from analytics.monitoring.jobs.demo import import_scenario
from analytics.store import Workspace
from tests.farms import COAST, HILL, TRAIN_END

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# Test workers already fill the cores. The variable reaches torch, and the jobs that tests spawn.
os.environ["OMP_NUM_THREADS"] = "1"
threadpool_limits(1, "blas")


def pytest_collection_modifyitems(items):
    """Run the browser tests first. They are the longest, and short ones even out the end."""
    browser_tests = Path(__file__).parent / "browser"
    items.sort(key=lambda item: not item.path.is_relative_to(browser_tests))


def built_once(tmp_path_factory, name, fill):
    """The folder of this worker's copy of a workspace, which the first worker to ask has filled."""
    of_the_run = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        of_the_run = of_the_run.parent
    original = of_the_run / f"{name}-original"
    with FileLock(of_the_run / f"{name}.lock"):
        if not original.exists():
            own = tmp_path_factory.mktemp(name)
            fill(Workspace(own))
            shutil.copytree(own, original)
            return own
    return shutil.copytree(original, tmp_path_factory.mktemp(name), dirs_exist_ok=True)


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public SCADA data, which the project does not ship."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("WINDWATCH_DATA", default))
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"no real data at {folder}; set WINDWATCH_DATA")
    return folder


@pytest.fixture(scope="session")
def analysed_once(tmp_path_factory):
    def fill(workspace):
        for scenario in (HILL, COAST):
            import_scenario(workspace, scenario)
            analyze(workspace, scenario.name, train_end=TRAIN_END)

    return built_once(tmp_path_factory, "analysed", fill)


@pytest.fixture
def analysed(analysed_once, tmp_path):
    """A workspace of the test's own, with the farms of `tests/farms.py` under the default model."""
    return Workspace(shutil.copytree(analysed_once, tmp_path / "analysed"))


@pytest.fixture(scope="session")
def edp_once(real_data, tmp_path_factory):
    def fill(workspace):
        folder = real_data / "edp"
        import_files(workspace, "edp", folder.glob("signals-*"), failures=folder.glob("failures-*"))
        analyze(workspace, "edp", train_end="2016-12-31")

    return built_once(tmp_path_factory, "edp", fill)


@pytest.fixture
def edp(edp_once, tmp_path):
    """A workspace of the test's own with the real farm "edp", which learned from 2016."""
    return Workspace(shutil.copytree(edp_once, tmp_path / "edp"))
