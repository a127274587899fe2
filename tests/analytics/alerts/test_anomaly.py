"""The autoencoder's alerts and attribution, beside the other families."""

import pandas as pd
import pytest

from analytics.alarms.jobs.results import load_results
from analytics.alerts.groups import grouped
from analytics.alerts.jobs.alerts import farm_alerts
from analytics.errors import WindwatchError
from analytics.evaluation.scorecard import outcome
from analytics.farm import Event
from analytics.fitting.jobs.analysis import activate
from analytics.problems import Problem
from analytics.reports.jobs.exports import export
from analytics.store import Workspace
from tests.farms import OIL, import_anomalies


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("odd"))
    import_anomalies(workspace, "odd")
    return workspace


def anomalies(workspace):
    return [each for each in farm_alerts(workspace, "odd") if each.problem is Problem.ANOMALY]


def test_once_active_it_alerts_to_what_nothing_else_explains(odd):
    assert not anomalies(odd)
    activate(odd, "odd", "autoencoder")
    (alert,) = anomalies(odd)  # and none for T02, whose heat alert comes a day later
    assert (alert.turbine, str(alert.opened), alert.active) == ("T01", "2024-03-27", True)
    assert alert.evidence.measured == "fan_current"
    assert "Fan current is 3" in alert.summary
    assert " A above expected" in alert.summary
    heat = next(a for a in farm_alerts(odd, "odd") if (a.turbine, a.problem) == ("T02", "heat"))
    assert len(grouped([alert, heat.with_(turbine="T01")])) == 2
    about_oil = alert.evidence.model_copy(
        update={"details": {f"share/{OIL}": 1, f"error/{OIL}": 9}}
    )
    (group,) = grouped([alert.with_(turbine="T02", evidence=about_oil), heat])
    assert group.cause == heat


def test_an_anomaly_warns_only_of_a_failure_of_the_component_that_it_names(odd):
    results = load_results(odd, "odd", "autoencoder")

    def lead_days(turbine, component):
        failure = Event(turbine, component, pd.Timestamp("2024-04-08", tz="UTC"))
        return outcome(results, failure).lead_days

    assert lead_days("T02", "gearbox") == 12
    assert lead_days("T02", "generator") is lead_days("T01", "gearbox") is None


def test_each_day_in_alarm_has_shares_that_sum_to_one(odd):
    table, daily = export(odd, "odd", "attribution"), export(odd, "odd", "daily", "autoencoder")
    sums = table.groupby(["turbine", "date"])["share"].sum()
    in_alarm = daily.query("alarm == 1 and hours > 0")
    assert list(sums.index) == list(zip(in_alarm["turbine"], in_alarm["date"], strict=True))
    assert sums.to_numpy() == pytest.approx(1, abs=1e-3)
    first = table.drop_duplicates(["turbine", "date"]).groupby("turbine")
    assert first["signal"].agg(set).to_dict() == {"T01": {"fan_current"}, "T02": {OIL}}
    assert first["deviation"].median().tolist() == pytest.approx([3.3, 10], rel=0.15)
    with pytest.raises(WindwatchError, match="Only the autoencoder"):
        export(odd, "odd", "attribution", "thermal")
