from datetime import date

import pytest
from typer.testing import CliRunner

import windwatch as ww
from analytics.life.jobs.outlook import load_outlook
from analytics.store.records.description import load_farm
from dashboard.cli import app
from tests.frames import OIL, POWER, running


@pytest.fixture
def limit(workspace):
    """Runs the command on a farm of two types, whose oil is at 50 and at 70 °C."""
    rows = running(3)
    frames = [("A", rows), ("B", rows.assign(oil=rows["oil"] + 20))]
    turbines = [ww.Turbine("A", "old", 1000), ww.Turbine("B", "new", 1000)]
    ww.import_frames(workspace, "farm", frames, signals=(POWER, OIL), turbines=turbines)
    place = ["--workspace", str(workspace.folder)]
    return lambda words: CliRunner().invoke(app, ["limit", "farm", *words.split(), *place])


def saved(workspace):
    farm = load_farm(workspace.farm("farm"))
    return [farm.limits(name, farm.signal("oil")) for name in "AB"]


def test_a_type_has_its_own_limits_until_they_are_removed(workspace, limit):
    limit("oil --warning 75 --trip 85")
    limit("oil --trip 95 --type new")
    assert saved(workspace) == [(75, 85), (75, 95)]
    assert "oil, type new: warning 75 °C, trip 95 °C" in limit("").stdout
    limit("oil --warning 60")  # too low for B, which it does not hold for
    assert saved(workspace) == [(60, 85), (75, 95)]
    limit("oil --warning none --trip none --type new")
    assert saved(workspace) == [(60, 85), (60, 85)]


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("oil --trip 185", "If it is in °F, enter 85"),
        ("oil --trip 358", "If it is in K, enter 85"),
        ("oil --trip 8.5", "--force"),
        ("oil --trip 60 --type new", "usually reads 71 °C"),
        ("oil --trip 80 --warning 90", "Swap them"),
        ("oil --trip hot", "82.5"),
        ("oil --trip nan", "must be numbers"),
        ("oil --trip 85 --type newer", "new, old"),
        ("power --trip 85", "not a temperature"),
        ("--trip 85", "Name the signal"),
    ],
)
def test_a_mistake_names_its_remedy_and_saves_nothing(workspace, limit, words, remedy):
    assert remedy in str(limit(words).exception)
    assert saved(workspace) == [(None, None)] * 2


def test_an_unlikely_limit_can_be_forced_and_is_pointed_out(workspace, limit):
    limit("oil --trip 185 --force")
    assert saved(workspace)[0].trip == 185
    assert "would never be reached" in limit("").stderr


def outlook_of(workspace, turbine):
    return next(e for e in load_outlook(workspace, "hill").prospects if e.turbine == turbine)


def test_lowering_a_limit_brings_the_date_forward_until_it_is_due_now(analysed):
    dates = []
    for trip in (160, 130, 100, 80):
        ww.save_limits(analysed, "hill", {"trafo_winding_temp": (None, trip)})
        dates.append(outlook_of(analysed, "T03").service_by or date.max)
    assert dates == sorted(dates, reverse=True)
    assert dates[0] > dates[-1] == date(2024, 8, 27)
    assert outlook_of(analysed, "T03").forecast.words == "Due now"
    unalarmed = outlook_of(analysed, "T04")  # healthy, but with an open `limit` alert
    assert (unalarmed.trend, unalarmed.forecast.words) == (None, "Due now")
