"""A detector of power beside the one of heat: each family has its model and its own alerts."""

import pandas as pd
import pytest

import windwatch as ww
from analytics.detectors.registry import DETECTORS
from analytics.fitting.jobs.analysis import skipped
from analytics.store.records.description import load_farm
from tests.farms import OIL, TRAIN_END, import_weak_turbine
from tests.power_detector import KEY, PowerCurve


@pytest.fixture
def both(workspace, monkeypatch):
    monkeypatch.setitem(DETECTORS, PowerCurve.name, PowerCurve)
    import_weak_turbine(workspace, "hill")
    assert ww.analyze(workspace, "hill", train_end=TRAIN_END).fit.model == "thermal"
    return workspace


def open_alerts(workspace):
    table = ww.export(workspace, "hill", "alerts")
    return table[table["closed"].isna()].set_index(["problem", "turbine", "component"])


HEAT, POWER = ("heat", "T03", "transformer"), ("underperformance", "T04", "blades")


def test_each_family_opens_alerts_in_its_own_unit(both):
    alerts = open_alerts(both)
    assert [place for place in alerts.index if place[0] not in ("heat", "limit")] == [POWER]
    heat, power = alerts.loc[HEAT], alerts.loc[POWER]
    assert (heat["unit"], heat["model"], heat["deviation"]) == ("°C", "thermal", heat["size"])
    assert (power["unit"], power["model"], power["severity"]) == ("%", "power-curve", "medium")
    assert power["deviation"] == pytest.approx(-20, abs=4)
    assert pd.isna(power["size"]) and pd.isna(power["rise"])
    assert f"makes {-power['deviation']}% less power" in power["summary"]


def test_tables_without_a_model_go_on_meaning_heat(both):
    assert OIL in set(ww.export(both, "hill", "daily")["signal"])
    for table in ("daily", "weekly", "thresholds", "models"):
        assert set(ww.export(both, "hill", table, "power-curve")["signal"]) == {KEY}


def test_a_change_in_one_family_leaves_the_alerts_of_the_other(both):
    before = open_alerts(both)
    ww.save_threshold(both, "hill", KEY, 50, reason="Known", model="power-curve")
    assert open_alerts(both).equals(before.drop(POWER))
    ww.save_threshold(both, "hill", KEY, None, reason="Back", model="power-curve")
    ww.analyze(both, "hill", "tsi", train_end=TRAIN_END)
    ww.activate(both, "hill", "tsi")
    after = open_alerts(both)
    assert after.at[POWER, "id"] == before.at[POWER, "id"]
    assert after.at[HEAT, "model"] == "tsi"


def test_a_detector_is_skipped_with_the_reason_where_a_role_is_missing(both):
    winds = [s.name for s in load_farm(both.farm("hill")).signals if s.role == "wind_speed"]
    ww.amend_signals(both, "hill", {name: {"role": "ignored"} for name in winds})
    farm = ww.analyze(both, "hill", train_end=TRAIN_END).farm
    assert "no signal known to be wind speed" in skipped(farm)["power-curve"]
    with pytest.raises(ww.WindwatchError, match="wind speed"):
        ww.analyze(both, "hill", "power-curve")
