"""The autoencoder's attribution, on an alert, a turbine and a case."""

import pandas as pd
from playwright.sync_api import expect

from analytics.alerts.jobs.alerts import farm_alerts
from analytics.farm import Event
from analytics.fitting.jobs.analysis import activate
from analytics.problems import Problem
from analytics.store.farms import LOCAL
from analytics.store.records.events import read_events, save_event
from tests.farms import import_anomalies

CARD = ".panel:has-text('Signals that account for the anomaly')"


def test_every_page_names_the_same_signal(serve, workspace):
    import_anomalies(workspace, "odd")
    activate(workspace, "odd", "autoencoder")
    (alert,) = (a for a in farm_alerts(workspace, "odd") if a.problem is Problem.ANOMALY)
    site = serve(workspace)

    page = site.open(f"/alerts?alert={alert.id}")
    bars = site.figure(CARD)
    assert bars["data"][0]["x"][0] > 95
    assert bars["layout"]["yaxis"]["ticktext"][0] == "Fan current<br>3.3 A above expected"
    expect(page.locator("#page")).to_contain_text("Fan current: readings")

    site.go("/farm/odd/turbine/T01?model=autoencoder")
    assert site.figure(CARD)["data"][0]["name"] == "Fan current"

    store = workspace.farm("odd")
    save_event(store, Event("T02", "gearbox", pd.Timestamp("2024-04-08", tz="UTC")), LOCAL)
    site.go(f"/farm/odd/cases?case={read_events(store)[0].id}")
    first = site.figure(CARD)["data"][0]
    assert (first["name"], first["x"][0]) == ("Gearbox oil", "2024-03-27")
