import inspect
import re
import subprocess
import sys

import pytest

import windwatch as ww

FUNCTIONS = [name for name in ww.__all__ if inspect.isfunction(getattr(ww, name))]


def test_a_star_import_gives_every_public_name():
    names = {}
    exec("from windwatch import *", names)
    assert all(names[name] is getattr(ww, name) for name in ww.__all__)
    assert {"farm_account", "__version__"} <= set(dir(ww))
    assert not hasattr(ww, "no_such_name")


def test_the_import_alone_loads_nothing_heavy(tmp_path):
    program = "import sys, windwatch; print(windwatch.__version__, *sys.modules)"
    said = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True).split()
    assert said[0] == ww.__version__
    assert not {"analytics", "pandas", "numpy", "pydantic"} & set(said)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_each_argument_and_its_result(name):
    function = getattr(ww, name)
    text, signature = inspect.getdoc(function) or "", inspect.signature(function)
    listed = re.findall(r"^    (\w+): \S", text.partition("\nArgs:\n")[2].split("\n\n")[0], re.M)
    assert listed == list(signature.parameters)
    if signature.return_annotation not in (None, "None"):
        assert re.search(r"^(Returns|Yields):\n    \S", text, re.M)


def run_beside(own, program, folder):
    """Runs the program in a folder that has the user's `own` file."""
    (folder / own).parent.mkdir(exist_ok=True)
    (folder / own).touch()
    command = [sys.executable, "-c", program]
    return subprocess.run(command, cwd=folder, text=True, capture_output=True, check=False)


@pytest.mark.parametrize(
    ("own", "program", "remedy"),
    [
        ("analytics.py", "import windwatch", "file, for example to my_analytics.py"),
        ("analytics/__init__.py", "import windwatch", "folder, for example to my_analytics,"),
        ("dashboard.py", "import windwatch.figures", "file, for example to my_dashboard.py"),
        ("dashboard/__init__.py", "import windwatch._command", "folder, for example to my_dash"),
    ],
)
def test_a_user_s_module_that_hides_ours_is_named(tmp_path, own, program, remedy):
    said = run_beside(own, program, tmp_path).stderr.splitlines()[-1]
    assert str(tmp_path / own.removesuffix("/__init__.py")) in said
    assert f"Rename that {remedy}" in said


@pytest.mark.parametrize("own", ["dashboard.py", "analytics/notes.txt"])
def test_a_name_that_does_no_harm_is_allowed(tmp_path, own):
    assert not run_beside(own, "import windwatch, analytics.errors", tmp_path).stderr
