import pytest
from typer.testing import CliRunner

from analytics.farm import Turbine
from dashboard.cli import app
from tests.analytics.importing.samples import assert_holds, farm_in, naive, saved, scada


@pytest.fixture
def run(workspace):
    def run(*words, answer=None):
        arguments = [*map(str, words), "--workspace", str(workspace.folder)]
        return CliRunner().invoke(app, arguments, input=answer, catch_exceptions=False)

    return run


def test_import_list_and_undo(workspace, tmp_path, run):
    local = saved(tmp_path, "a.csv", naive(scada(), "Asia/Tokyo"), date_format="%d/%m/%y %H:%M")
    done = run("import", "farm", local, "--timezone", "Asia/Tokyo", "--date-order", "dmy")
    assert ("80 rows added" in done.stderr, done.stdout) == (True, "")
    assert_holds(workspace, scada())
    log = saved(tmp_path, "log.csv", "turbine,component,time\nT9,gearbox,2024-03-14\n")
    assert "Note: Turbines in the logs" in run("import", "farm", "--failures", log).stderr
    assert [line[:2] for line in run("imports", "farm").stdout.splitlines()] == ["2:", "1:"]
    run("imports", "farm", "--undo", 2)
    assert not farm_in(workspace).events


def test_corrections(workspace, tmp_path, run):
    run("import", "farm", saved(tmp_path, "a.csv", scada()))
    run("signal", "farm", "gearbox_oil_temp", "--component", "Hydraulics", "--unit", "degF")
    run("turbines", "farm", "--type", "K90", "--rated-kw", 2000)
    run("turbines", "farm", "T02", "--peer-group", "ridge", "--rated-kw", 0)
    farm = farm_in(workspace)
    assert [(s.component, s.unit) for s in farm.monitored] == [("hydraulic_group", "°F")]
    assert farm.turbines == (Turbine("T01", "K90", 2000), Turbine("T02", "K90", None, "ridge"))


def test_deleting_takes_a_yes(workspace, tmp_path, run):
    run("import", "farm", saved(tmp_path, "a.csv", scada()))
    run("rename", "farm", "Moor")
    assert run("delete", "Moor", answer="n\n").exit_code == 1
    assert workspace.farm_names() == ["Moor"]
    run("delete", "Moor", answer="y\n")
    assert workspace.farm_names() == []


def test_reading_options_renaming_and_the_zone(workspace, tmp_path, run):
    table = naive(scada(["A", "B"]), "Asia/Tokyo").rename(columns={"time": "time (UTC)"})
    options = "--separator", "~", "--turbine-names", "A=T01", "--override-timezone"
    file = saved(tmp_path, "a.csv", table, sep="~")
    run("import", "farm", file, "--timezone", "Asia/Tokyo", *options)
    assert run("turbines", "farm", "--rename", "B", "T02").stdout.count("T0") == 2
    assert_holds(workspace, scada())
    assert run("timezone", "farm").stdout == "Asia/Tokyo\n"
    assert run("timezone", "farm", "europe/paris").stdout == "Europe/Paris\n"
    (tmp_path / "drop").mkdir()
    shown = run("drop-folder", "farm", tmp_path / "drop", *options).stdout
    assert "separator ~, turbine_names A=T01, override_timezone True" in shown
    assert "disagree in 40" in run("turbines", "farm", "--rename", "T02", "T01", "--merge").stderr
