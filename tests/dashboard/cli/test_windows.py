"""The command in a process of its own, whose pipes are in code page 1252, as on Windows."""

import os
import subprocess
import sys

import pandas as pd
import pytest

from analytics.importing.jobs.adding import import_files

COMMAND = [sys.executable, "-c", "from dashboard.cli import main; main()"]
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows does this")


@pytest.fixture
def environment(workspace, tmp_path):
    times = pd.date_range("2024-01-01", periods=9000, freq="10min", name="time")
    pd.DataFrame({"turbine": "Żuraw", "power": 1.5}, times).to_csv(tmp_path / "scada.csv")
    import_files(workspace, "Łódź", tmp_path / "scada.csv")
    return os.environ | {"PYTHONIOENCODING": "cp1252", "WINDWATCH_WORKSPACE": str(workspace.folder)}


def run(environment, *words):
    done = subprocess.run([*COMMAND, *words], input=b"", env=environment, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def test_output_and_messages_are_utf_8(environment):
    code, output, _ = run(environment, "farms")
    assert code == 0 and "Łódź" in output
    code, _, message = run(environment, "export", "Świnoujście", "data")
    assert code == 1 and "'Świnoujście'" in message and "Choose one of: Łódź." in message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_piped_input_is_read_as_utf_8_or_else_in_the_code_page(encoding):
    program = "from dashboard.cli.common import use_utf_8; use_utf_8(); print(input())"
    done = subprocess.run(
        [sys.executable, "-c", program],
        input="Größe 5 €\r\n".encode(encoding),
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert done.stdout.decode().strip() == "Größe 5 €"


def test_a_reader_that_stops_early_is_no_error(environment):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "export", "Łódź", "data"], env=environment, **pipes) as child:
        assert child.stdout.readline() == b"time,turbine,power\n"
        child.stdout.close()
        assert child.stderr.read() == b""


@on_windows
def test_arguments_stay_as_typed(environment):
    assert "'pa$$word 5%% %PATH%'" in run(environment, "export", "pa$$word 5%% %PATH%", "data")[2]


@on_windows
def test_a_table_is_not_written_to_a_device(environment, windwatch, tmp_path):
    code, _, message = windwatch("export", "Łódź", "signals", "--output", tmp_path / "nul.csv")
    # Windows 11 allows this name.
    assert "nul.csv" in os.listdir(tmp_path) or (code == 1 and "device" in message)  # noqa: PTH208
