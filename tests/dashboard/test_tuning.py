"""The whole farm's thresholds, from the library, the command line and the API."""

import pytest
from pandas.testing import assert_frame_equal
from typer.testing import CliRunner

import windwatch as ww
from analytics.alarms.records import topic
from analytics.errors import ConflictError
from analytics.store.farms import Edit
from dashboard.app import create_app
from dashboard.cli import app
from tests.farms import OIL

ROUTE = "/api/v1/farms/hill/tuning"


def open_alerts(workspace):
    alerts = ww.farm_alerts(workspace, "hill")
    return {(a.turbine, a.component) for a in alerts if a.active and a.problem == "heat"}


def run(workspace, *words):
    command = ["tune", "hill", *words, "--workspace", str(workspace.folder)]
    return CliRunner().invoke(app, command, catch_exceptions=False).output


def test_a_save_is_what_was_previewed_and_is_undone_as_one(analysed):
    ww.save_threshold(analysed, "hill", OIL, 7, reason="Runs warm", turbine="T04")
    before, live = ww.export(analysed, "hill", "thresholds"), open_alerts(analysed)
    seen = analysed.farm("hill").version(topic("thermal", OIL))
    preview = ww.tune(analysed, "hill", 30, preview=True)
    assert_frame_equal(ww.export(analysed, "hill", "thresholds"), before)

    said = run(analysed, "--budget", "30", "--reason", "More alerts")
    assert "Gearbox" in said and "σ (about" in said and "--undo" in said
    scores = ww.farm_scorecard(ww.load_results(analysed, "hill"), alone=True)
    assert scores == preview.scores[1]
    assert preview.scores[0].false_alert_rate < scores.false_alert_rate <= 30
    assert open_alerts(analysed) - live == {(a.turbine, a.component) for a in preview.opened}
    assert "No threshold needs to change" in run(analysed, "--budget", "30", "--reason", "Again")
    with pytest.raises(ConflictError):
        ww.save_threshold(analysed, "hill", OIL, 4, reason="Late", edit=Edit("night", seen))

    assert "More alerts" in run(analysed, "--undo")
    assert_frame_equal(ww.export(analysed, "hill", "thresholds"), before)
    assert open_alerts(analysed) == live


def test_only_a_least_size_ends_a_live_fault_and_it_is_named(analysed):
    client, hot = create_app(analysed).server.test_client(), ("T03", "transformer")
    ww.tune(analysed, "hill", 0, reason="None at all")
    assert hot in open_alerts(analysed)

    preview = client.get(f"{ROUTE}?least_size=50&least_days=3").json
    assert hot in [(each["turbine"], each["component"]) for each in preview["alerts_ended"]]
    body = {"least_size": 50, "least_days": 3, "reason": "Large ones only"}
    for wrong, status in (
        ({"key": "old"}, 409),
        ({"reason": " "}, 422),
        ({"budget": -1}, 422),
        ({"least_size": -1}, 422),
        ({"least_size": {"bar": 1}}, 404),
    ):
        assert client.post(ROUTE, json=body | wrong).status_code == status
    assert hot in open_alerts(analysed)

    saved = client.post(ROUTE, json=body | {"key": preview["key"]}).json
    assert saved == preview | {"save": saved["save"]}
    assert hot not in open_alerts(analysed)
    table = ww.export(analysed, "hill", "thresholds")
    assert {*zip(table["least_size"], table["least_days"], strict=True)} == {(50, 3)}

    assert client.delete(f"{ROUTE}/{saved['save']}").json["alerts_opened"]
    assert hot in open_alerts(analysed)
    assert client.delete(f"{ROUTE}/{saved['save']}").status_code == 404


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("--reason x", "Give --budget"),
        ("--budget 1", "Give --reason"),
        ("--budget nan --preview", "0 or more"),
        ("--least-size 4,5 --preview", "Write it as"),
        ("--least-days 500 --preview", "whole days"),
        ("--undo", "no saved thresholds"),
    ],
)
def test_a_mistake_gets_its_remedy(analysed_once, words, remedy):
    with pytest.raises(ww.WindwatchError, match=remedy):
        run(ww.Workspace(analysed_once), *words.split())
