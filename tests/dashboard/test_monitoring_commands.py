import io
import re

import pandas as pd
import pytest
from typer.testing import CliRunner

from analytics.alerts.jobs.alerts import farm_alerts
from analytics.alerts.jobs.triage import Change, update_alert
from analytics.errors import WindwatchError
from analytics.importing.jobs.adding import import_frames
from analytics.reports.jobs.reporting import review
from dashboard.app import create_app
from dashboard.cli import app, monitoring
from tests.farms import OIL
from tests.receivers import SECRET, webhook


@pytest.fixture
def run(analysed, monkeypatch, tmp_path):
    monkeypatch.setenv("WINDWATCH_WORKSPACE", str(analysed.folder))
    monkeypatch.chdir(tmp_path)
    return lambda *words, **options: CliRunner().invoke(app, words, **options)


def test_a_channel_is_added_and_told_by_the_monitor(run):
    with webhook() as hook:
        said = [run("channel", "add", "room", "--least", "high", input=hook.url)]
        said += [run("channel", "test", "room"), run("drop-folder", "hill", "drop")]
        hook.status = 503
        said += [run("monitor", "hill"), run("channel", "list")]
        hook.status = 200
        said += [run("monitor"), run("monitor", "hill"), run("channel", "remove", "room")]
    assert [each.exit_code for each in said] == [0, 0, 0, 1, 0, 0, 0, 0]
    assert "T03 · Transformer opened" in said[3].output and "503" in said[4].output
    assert said[6].output == "hill: nothing new.\n"
    assert SECRET not in "".join(each.output for each in said)
    assert [each["title"] for each in hook.received] == [
        "Windwatch: a test",
        "hill (simulated): T03 · Transformer, new, high severity",
    ]


def test_an_unconfirmed_message_is_listed_and_sent_again_on_request(run):
    with webhook() as hook:
        run("channel", "add", "room", hook.url)
        hook.status = 504
        assert run("monitor", "hill").exit_code == 1
        assert "unconfirmed: hill" in run("channel", "list").output
        assert run("channel", "retry").exit_code == 1
        assert "given up: hill" in run("channel", "list").output
        hook.status = 200
        said = [run("channel", "retry").output for _ in range(2)]
    assert said == ["Notifications sent: 1.\n", "No message is waiting.\n"]


def test_the_worker_outlives_an_error(run, monkeypatch):
    naps = []

    def nap(seconds):
        naps.append(seconds)
        if len(naps) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(monitoring.time, "sleep", nap)
    assert run("monitor", "nowhere", "--every", "15").output.count("There is no farm") == 2


def test_a_report_is_one_file_with_users_text_as_text(run, analysed, tmp_path):
    for alert in farm_alerts(analysed, "hill"):
        update_alert(analysed, alert.id, Change(owner="<i>Ada</i>"))
    assert run("report", "hill", "--month").output.strip() == "hill-month-2024-08-27.html"
    page = (tmp_path / "hill-month-2024-08-27.html").read_text(encoding="utf-8")
    body = page.partition("</head>")[2]
    for words in ("1 Aug 2024 to 27 Aug 2024", '"heatmap"', "T03 · Transformer", "Data gaps"):
        assert words in body
    assert "&lt;i&gt;Ada" in body and not re.search(r"<(script|link|img)[^>]+(src|href)=", body)
    client = create_app(analysed).server.test_client()
    assert client.get("/farm/hill/report.html?span=month").text == page
    july = client.get("/farm/hill/report.html?ending=2024-07-14").text.partition("</head>")[2]
    assert "T02 · Gearbox" in july and "T03 · Transformer" not in july
    assert len(pd.read_csv(io.BytesIO(client.get("/farm/hill/gaps.csv").data))) == 4
    with pytest.raises(WindwatchError, match="Choose a day"):
        review(analysed, "hill", ending="2020-01-01")


def test_a_report_names_the_days_without_data(analysed):
    times = pd.date_range("2024-08-30", periods=72, freq="10min", tz="UTC")
    import_frames(analysed, "hill", [("T01", pd.DataFrame({OIL: 60.0}, times))])
    gaps = review(analysed, "hill").gaps.set_index("turbine")
    assert gaps.loc[["T01", "T02"], "days_without_data"].tolist() == [
        "2024-08-28 to 2024-08-29",
        "2024-08-28 to 2024-08-30",
    ]
    assert 72 <= gaps.at["T02", "hours_missing"] < 96
