import pytest


@pytest.mark.parametrize("flag", ["-h", "--help"])
@pytest.mark.parametrize("command", ["import", "analyze", "classify", "threshold", "user add"])
def test_help_makes_no_workspace(windwatch, tmp_path, command, flag):
    code, out, _ = windwatch("--workspace", tmp_path / "unmade", *command.split(), flag)
    assert (code, "Usage:" in out) == (0, True)
    assert not (tmp_path / "unmade").exists()
