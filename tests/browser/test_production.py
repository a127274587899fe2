import re

import pytest
from playwright.sync_api import expect

import windwatch as ww

HEATMAP = "[id*='linked']"


def test_from_the_farms_losses_to_a_printed_report(site, tmp_path):
    page = site.open("/farm/hill/production")
    stops = ww.farm_stops(site.workspace, "hill")
    lost = ww.production_totals(site.workspace, "hill")["lost_kwh"].sum()
    expect(page.locator(".tile").nth(1)).to_contain_text(f"{lost / 1000:,.1f}")
    possible, *parts, actual = site.figure("#waterfall")["data"][0]["x"]
    assert possible + sum(parts) == pytest.approx(actual, abs=0.01)

    page.get_by_role("link", name="Stops", exact=True).last.click()
    worst = stops.nlargest(1, "lost_kwh").iloc[0]
    grid = page.locator(".long-table")
    grid.scroll_into_view_if_needed()
    expect(grid.locator(".ag-row[row-index='0']")).to_contain_text(f"{worst.lost_kwh / 1000:,.2f}")
    grid.get_by_label("Turbine Filter Input").fill("T03")
    expect(grid.locator(".ag-row[row-index='0']")).to_contain_text("T03")
    expect(grid).not_to_contain_text("T01")

    page.get_by_role("link", name="Energy and losses").click()
    site.settle()
    page.get_by_label("Price of one MWh").fill("1000")
    page.get_by_label("Currency").fill("kroner")
    site.press("Save price")
    expect(page.get_by_role("alert")).to_contain_text("three letters")
    page.get_by_label("Currency").fill("nok")
    site.press("Save price")
    expect(page.locator(".tile").nth(2)).to_contain_text(f"NOK {lost:,.0f}")
    site.settle()

    page.mouse.click(*site.pixel(HEATMAP, "2024-07-11", "T02"))
    expect(page.get_by_text("T02, 8 Jul 2024 to 14 Jul 2024")).to_be_visible()
    page.get_by_role("link", name="Power curves").click()
    expect(page.get_by_role("heading", name="curves of T02")).to_be_visible()

    page.get_by_role("link", name="Owner's report").click()
    site.settle()
    site.pick("Month", "1 Jul 2024 to 31 Jul 2024")
    expect(page.get_by_role("heading", name="Report for 1 Jul 2024")).to_be_visible()
    site.settle()
    page.get_by_label("Commentary").fill(("<b>Mine</b> " * 125).strip())
    site.press("Save commentary")
    expect(page.get_by_text("Saved by local")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").click()
    assert download.value.suggested_filename == "hill-month-2024-07-31.html"
    download.value.save_as(report := tmp_path / "report.html")
    page.goto(report.as_uri())
    first = page.locator(".first-page")
    expect(first).to_contain_text(re.compile("NOK.*<b>Mine</b>.*Failures.*Gearbox", re.DOTALL))
    box = first.bounding_box()
    assert box["y"] + box["height"] - 32 < (297 - 28) / 25.4 * 96  # A4, less the margins
