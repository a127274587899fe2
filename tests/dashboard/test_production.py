"""Production in the HTTP API and in the owner's report."""

import html

import pytest

import windwatch as ww
from analytics.errors import ConflictError
from analytics.production.records import commentary_topic
from analytics.store.farms import Edit
from dashboard.app import create_app
from tests.frames import days


def test_the_api_and_the_report_give_the_same_figures(analysed):
    client, july = create_app(analysed).server.test_client(), "first=2024-07-01&last=2024-07-31"

    def items(route, more=""):
        return client.get(f"/api/v1/farms/hill/{route}?{july}{more}").json["items"]

    (own,) = items("availability", "&turbine=T02")
    daily, stops = items("production", "&turbine=T02"), items("stops", "&turbine=T02")
    assert (daily[0]["date"], len(daily)) == ("2024-07-01", 31)
    assert sum(day["energy_kwh"] for day in daily) == pytest.approx(own["energy_kwh"])
    stopped = own["lost_stopped_kwh"] + own["lost_grid_kwh"]
    assert sum(stop["lost_kwh"] for stop in stops) == pytest.approx(stopped)
    assert client.get("/api/v1/farms/hill/stops?turbine=T99").status_code == 404
    assert (
        client.get("/api/v1/farms/hill/stops?first=2024-08-01&last=2024-07-01").status_code == 400
    )

    month = days(182, 212)
    seen = Edit("Ada", analysed.farm("hill").version(commentary_topic(month)))
    ww.save_commentary(analysed, "hill", month.first, month.last, "<i>New</i> gearbox", seen)
    with pytest.raises(ConflictError, match="Ada"):
        ww.save_commentary(analysed, "hill", month.first, month.last, "Mine", seen)
    with pytest.raises(ww.WindwatchError, match="Shorten"):
        ww.save_commentary(analysed, "hill", month.first, month.last, "x" * 1501)

    def report(query):
        return client.get(f"/farm/hill/report.html?{query}").text.partition("</head>")[2]

    page = report("period=2024-07-01..2024-07-31")
    assert page == report("span=month&ending=2024-07-31")
    assert "&lt;i&gt;New" in page and "New&lt;" not in report("span=month&ending=2024-06-30")
    first = html.unescape(page.partition("From possible to actual")[0])
    sums = ww.production_totals(analysed, "hill", month.first, month.last)
    worst = sums.reset_index().nlargest(1, "lost_kwh").iloc[0]
    assert f"{worst['turbine']} lost the most, {worst['lost_kwh'] / 1000:.1f}" in first
    assert f"availability of {worst['time_availability']:.1%}" in first
    assert "<td>Hydraulic group</td>" in first and "Written by Ada" in first
    assert "Stopped" not in page.partition("<h2>Data gaps")[2]
