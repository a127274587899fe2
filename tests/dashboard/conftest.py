import gc
import sys

import pytest

from dashboard.cli import main


@pytest.fixture
def windwatch(monkeypatch, capsys, workspace):
    """Runs the command on `workspace`, and gives its exit code, output and messages."""
    monkeypatch.setenv("WINDWATCH_WORKSPACE", str(workspace.folder))

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["windwatch", *map(str, words)])
        with pytest.raises(SystemExit) as stopped:
            main()
        gc.unfreeze()  # a command expects its process to end
        return stopped.value.code, *capsys.readouterr()

    return run
