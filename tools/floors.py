"""Run all tests but the browser's with every direct dependency at its lowest declared version.

    python tools/floors.py [--environment FOLDER] [PYTEST ARGUMENTS]

The environment is built outside the source tree. It is removed afterwards, unless you name it.
"""

import argparse
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from packaging.requirements import Requirement

PROJECT = Path(__file__).parents[1]
LINTERS = {"import-linter", "mypy", "ruff"}  # what they need must not lift a floor
OPTIONS = ("--ignore=tests/browser", "-n", "2")


def at_floor(declared: str) -> str:
    """`a[b]>=1.2,<2` becomes `a[b]==1.2`. A requirement without a floor stays as it is."""
    requirement = Requirement(declared)
    floors = [each.version for each in requirement.specifier if each.operator == ">="]
    if floors:
        requirement.specifier &= f"=={floors[0]}"
    return str(requirement)


def requirements(pyproject: Path) -> list[str]:
    """What the product and its tests need."""
    project = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]
    extras = [each for extra in project["optional-dependencies"].values() for each in extra]
    return sorted({at_floor(each) for each in [*project["dependencies"], *extras]} - LINTERS)


def install(environment: Path) -> Path:
    """Returns the environment's Python."""
    venv.create(environment, with_pip=True)
    python = environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    wanted = ["-c", "constraints.txt", "-e", ".", *requirements(PROJECT / "pyproject.toml")]
    if subprocess.run([*pip, *wanted], cwd=PROJECT).returncode:
        sys.exit("The floors cannot be installed together. Raise the one that pip names above.")
    return python


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--environment", type=Path, help="a folder to build in, and keep")
    options, for_pytest = parser.parse_known_args()
    with tempfile.TemporaryDirectory(prefix="windwatch-floors-") as scratch:
        python = install((options.environment or Path(scratch)).resolve())
        pytest = [str(python), "-m", "pytest", "-p", "no:cacheprovider", *OPTIONS, *for_pytest]
        return subprocess.run(pytest, cwd=PROJECT).returncode


if __name__ == "__main__":
    sys.exit(main())
