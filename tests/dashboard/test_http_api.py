import io
import re
import shutil

import pandas as pd
import pytest
from openapi_spec_validator import validate

from analytics.alarms.jobs.results import load_results
from analytics.reports.jobs.exports import export
from analytics.store import Workspace
from dashboard.api import data
from dashboard.app import create_app
from tests.farms import OIL

API = "/api/v1"
ROWS = [
    {"time": f"2024-08-28T00:{minute}0:00Z", "turbine": "T01", "values": {OIL: 61.125}}
    for minute in range(3)
]


@pytest.fixture(scope="module")
def shared(analysed_once, tmp_path_factory):
    """For tests that change nothing."""
    workspace = Workspace(shutil.copytree(analysed_once, tmp_path_factory.mktemp("api") / "w"))
    return workspace, create_app(workspace).server.test_client()


@pytest.fixture
def client(analysed):
    return create_app(analysed).server.test_client()


def everything(client, url):
    items = []
    while url:
        page = client.get(url).json
        items, url = items + page["items"], page["next"]
    assert len(items) == page["total"]
    return pd.DataFrame(items)


def test_pages_add_up_to_the_exported_tables(shared):
    workspace, client = shared
    assert everything(client, f"{API}/farms?limit=1")["name"].tolist() == ["coast", "hill"]
    assert OIL in [each["name"] for each in client.get(f"{API}/farms/hill").json["signals"]]
    for path, table, rows in (
        (
            f"indicators?signal={OIL}&first=2024-07-01",
            "daily",
            "signal == @OIL & date >= '2024-07'",
        ),
        ("weekly?turbine=T02", "weekly", "turbine == 'T02'"),
    ):
        got = everything(client, f"{API}/farms/hill/{path}&limit=97")
        expected = export(workspace, "hill", table).query(rows).reset_index(drop=True)
        got = got.astype(expected[got.columns].dtypes)
        pd.testing.assert_frame_equal(got, expected[got.columns])
    alerts = everything(client, f"{API}/alerts?farm=hill&limit=1")
    assert alerts["id"].tolist() == export(workspace, "hill", "alerts")["id"].tolist()
    assert client.get(f"{API}/farms/hill/weekly?first=2099-01-01").json["items"] == []


@pytest.mark.parametrize(
    ("method", "path", "status", "words"),
    [
        ("GET", "/farms/nowhere", 404, "coast, hill"),
        ("GET", "/farms/hill/indicators?turbine=T9", 404, "T01"),
        ("GET", "/farms/hill/indicators?turbin=T01", 400, "turbin"),
        ("GET", "/farms/hill/weekly?first=2024-05-01&last=2024-01-01", 400, "Swap"),
        ("GET", "/alerts?limit=0", 400, "limit"),
        ("GET", "/alerts?sort=colour", 400, "severity"),
        ("GET", f"/alerts/{10**30}", 404, "no alert"),
        ("GET", "/nothing", 404, "openapi.json"),
        ("PATCH", "/alerts/1", 415, "application/json"),
    ],
)
def test_errors_are_json_and_say_what_is_wrong(shared, method, path, status, words):
    response = shared[1].open(API + path, method=method)
    assert response.status_code == status and words in response.json["error"]


def test_the_description_covers_every_route(shared):
    client = shared[1]
    response = client.get(f"{API}/openapi.json")
    described = {(m.upper(), path) for path, ops in response.json["paths"].items() for m in ops}
    routes = {
        (rule.endpoint.split()[0], re.sub(r"<(int:)?(\w+)>", r"{\2}", rule.rule)[len(API) :])
        for rule in client.application.url_map.iter_rules()
        if rule.rule.startswith(API)
    }
    assert routes - described == {("GET", "/openapi.json")}
    validate(response.json)
    assert response.json["components"]["securitySchemes"]["token"]["scheme"] == "bearer"


def test_measurements_thresholds_events_and_forecasts_are_those_of_the_library(shared):
    workspace, client = shared
    farm = f"{API}/farms/hill"
    query = f"first=2024-03-01&last=2024-03-02&signal={OIL}&limit=500"
    rows, stored = (
        everything(client, f"{farm}/measurements?{query}"),
        export(workspace, "hill", "data"),
    )
    stored = stored[stored["time"].between("2024-03-01", "2024-03-02 23:50Z")]
    assert rows["values"].tolist() == [{OIL: value} for value in stored[OIL]]
    assert pd.to_datetime(rows["time"]).tolist() == stored["time"].tolist()
    thresholds = everything(client, f"{farm}/thresholds?turbine=T02&signal={OIL}")
    assert thresholds["threshold"].item() == pytest.approx(
        load_results(workspace, "hill").threshold(OIL)["T02"], abs=1e-4
    )
    assert everything(client, f"{farm}/events?first=2024-07-15")["remarks"].tolist() == ["Oil leak"]
    assert sorted(everything(client, f"{farm}/forecasts")["turbine"]) == [
        "T01",
        "T02",
        "T03",
        "T04",
    ]
    assert len(everything(client, f"{farm}/watchlist")) == len(
        export(workspace, "hill", "watchlist")
    )
    assert client.get(f"{farm}/measurements?signal=oil").status_code == 404


def test_an_event_that_is_posted_twice_is_logged_once(client, analysed):
    url = f"{API}/farms/coast/events"
    event = {"turbine": "T01", "component": "Main bearing", "kind": "repair", "remarks": "WO-7"}
    assert client.post(url, json=event | {"time": "2024-05-02T09:00"}).status_code == 422
    event["time"] = "2024-05-02T09:00+02:00"
    assert client.post(url, json=event | {"turbine": "T9"}).status_code == 404
    assert client.post(url, json=event).json == client.post(url, json=event).json
    (logged,) = export(analysed, "coast", "events").itertuples()
    assert (logged.component, logged.time) == ("main_bearing", pd.Timestamp("2024-05-02 07:00Z"))


def test_an_alert_is_updated_at_the_version_that_was_read(client):
    (alert,) = client.get(f"{API}/alerts?status=open&search=T03+transformer+expected").json["items"]
    url, version = f"{API}/alerts/{alert['id']}", {"version": alert["version"]}
    assert client.patch(url, json={"owner": "Ada"}).status_code == 422
    assert client.patch(url, json=version | {"action": "resolve"}).status_code == 422
    assert client.patch(url, data="{", content_type="application/json").status_code == 400
    done = client.patch(url, json=version | {"action": "acknowledge", "owner": "=1+1"}).json
    assert (done["status"], done["history"][-1]["action"]) == ("acknowledged", "acknowledged")
    assert client.patch(url, json=version | {"owner": "Bo"}).status_code == 409
    table = pd.read_csv(io.BytesIO(client.get("/alerts.csv?search=T03+transformer+expected").data))
    assert table["owner"].tolist() == ["'=1+1"]  # no formula in a spreadsheet
    assert "'=1+1" in client.get(f"/alerts/{alert['id']}/history.csv").text


def test_posted_data_lands_once_or_not_at_all(client, analysed, monkeypatch):
    url, version = f"{API}/farms/hill/data", client.get(f"{API}/farms/hill").json["data_version"]
    assert [client.post(url, json={"rows": ROWS}).json["rows_added"] for _ in range(2)] == [3, 0]
    text = f"time,{OIL}\n2024-08-28 01:00,62.5\n2024-08-28 01:10,63.5\n"
    csv = {"data": text, "content_type": "text/csv"}
    assert client.post(f"{url}?turbine=T02&version={version}", **csv).status_code == 409
    assert "turbine=" in client.post(url, **csv).json["error"]
    assert client.post(f"{url}?turbine=T02&filename=../../x.csv", **csv).json["rows_added"] == 2
    misspelt = [ROWS[0] | {"values": {"oil": 1}}]
    assert client.post(url, json={"rows": misspelt}).status_code == 422
    assert client.post(url, data=b"\0\1\2", content_type="text/csv").status_code == 422
    monkeypatch.setattr(data, "LARGEST_FILE", 10)
    assert client.post(url, **csv).status_code == 413
    stored = export(analysed, "hill", "data")
    assert stored[OIL][stored["time"] >= "2024-08-28"].tolist() == [61.125] * 3 + [62.5, 63.5]


@pytest.mark.parametrize("value", [True, "61"])
def test_a_posted_value_is_a_number(shared, value):
    rows = [ROWS[0] | {"values": {OIL: value}}]
    assert shared[1].post(f"{API}/farms/hill/data", json={"rows": rows}).status_code == 422
