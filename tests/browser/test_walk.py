import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from analytics.importing.jobs.adding import import_frames
from analytics.reports.jobs.exports import export
from analytics.simulation import simulate
from tests.farms import HILL, OIL
from tests.frames import running

HEATMAP = "[id*='linked']"


def test_from_the_fleet_to_a_saved_threshold(site):
    page = site.open("/")
    expect(page.locator(".grid tbody tr").first).to_contain_text("T03 · Transformer")
    page.get_by_role("link", name="hill", exact=True).click()
    site.settle()

    page.mouse.click(*site.pixel(HEATMAP, "2024-07-03", "T02"))
    expect(page.locator("h1")).to_contain_text("T02 · Gearbox")
    assert "week=2024-07-01" in page.url
    site.settle()
    expect(page.get_by_role("heading", name="open alerts on 7 Jul 2024")).to_be_visible()
    expect(page.locator(".verdict")).to_contain_text("T02 · Gearbox")

    page.get_by_role("link", name="Gearbox oil", exact=True).click()
    site.settle()
    page.get_by_role("link", name="Tune the threshold").click()
    expect(page.locator("#warned")).to_have_text("1 of 1")
    before = site.figure(HEATMAP)["data"][0]["z"]
    level = site.figure("#trace")["layout"]["shapes"][0]["y0"]
    site.drag(*(site.pixel("#trace", "2024-03-01", y) for y in (level, level + 4)))
    page.wait_for_function(f"document.querySelector('#tune-number').value > {level + 3.5}")
    dragged = float(page.input_value("#tune-number"))
    after = site.figure(HEATMAP)["data"][0]["z"]
    assert dragged == pytest.approx(level + 4, abs=0.3)
    assert sum(filter(None, after[1])) < sum(filter(None, before[1]))
    assert after[0] == before[0]

    site.press("Save")
    expect(page.get_by_role("alert").filter(has_text="Give a reason")).to_be_visible()
    page.get_by_label("Reason").fill("<b>Too</b> eager")
    site.press("Save")
    expect(page.locator(".grid tbody tr").last).to_contain_text("<b>Too</b> eager")
    site.settle()
    assert site.figure(HEATMAP)["data"][0]["z"] == after  # the preview told the truth
    daily = export(site.workspace, "hill", "daily").query("signal == @OIL")
    thresholds = daily.groupby("turbine")["threshold"].max().to_dict()
    assert thresholds == {"T01": level, "T02": dragged, "T03": level, "T04": level}

    site.press("Reset to default")
    expect(page.locator("#tune-number")).to_have_value(f"{level:.2f}")


def test_the_url_holds_the_view_through_back_and_reload(site):
    page = site.open("/farm/hill/turbine/T01")
    site.pick("Period", "Last 3 months")
    site.settle()
    site.pick("Turbine", "T03")
    expect(page.locator("h1")).to_contain_text("T03 · Transformer")
    page.reload()
    site.settle()
    expect(page.locator("[data-picker='Period'] summary")).to_contain_text("Last 3 months")
    assert len(site.figure(HEATMAP)["data"][0]["x"]) == 14
    page.go_back()
    expect(page.locator("h1")).to_contain_text("T01")

    page.locator("[data-picker='Period'] summary").click()
    page.get_by_label("From").fill("2024-02-05")
    page.get_by_label("To", exact=True).fill("2024-02-18")
    site.press("Show")
    site.settle()
    assert site.figure(HEATMAP)["data"][0]["x"] == ["2024-02-05", "2024-02-12"]


def test_switching_farms_quickly_ends_on_the_last_one(site):
    page = site.open("/farm/hill")
    page.evaluate("""async () => {
        for (const farm of ['coast', 'hill', 'coast', 'hill']) {
            windwatch.go('/farm/' + farm);
            await new Promise(done => setTimeout(done, 40));
        }
    }""")
    page.wait_for_load_state("networkidle")
    site.settle()
    expect(page.locator("h1")).to_have_text("hill simulated")
    assert site.figure(HEATMAP)["data"][0]["y"] == ["T01", "T02", "T03", "T04"]


def test_new_data_shows_without_a_reload(site):
    page = site.open("/farm/hill")
    expect(page.locator(".heading")).to_contain_text("Data ends 27 Aug 2024")
    later = [(name, rows.tail(14 * 144).shift(14, "D")) for name, rows in simulate(HILL)]
    import_frames(site.workspace, "hill", later)
    expect(page.locator(".heading")).to_contain_text("Data ends 10 Sep 2024")
    site.settle()
    cells = site.figure(HEATMAP)["data"][0]
    assert (cells["x"][-2], cells["z"][2][-2]) == ("2024-09-02", 100)


def test_limits_give_headroom(site):
    page = site.open(f"/farm/hill/turbine/T02?signal={OIL}&tab=headroom")
    page.get_by_label("Gearbox oil, warning limit").fill("95")
    page.get_by_label("Gearbox oil, trip limit").fill("90")
    site.press("Save limits")
    expect(page.locator("#limits-error")).to_contain_text("above its trip limit")
    page.get_by_label("Gearbox oil, trip limit").fill("100")
    site.press("Save limits")
    cells = page.locator("tr", has_text="Gearbox oil").locator("td.number")
    expect(page.locator("#toast")).to_contain_text("saved")
    site.settle()
    _, loaded, to_warning, to_trip = (float(text[:-3]) for text in cells.all_inner_texts())
    assert (loaded + to_warning, loaded + to_trip) == pytest.approx((95, 100), abs=0.11)


def test_the_theme_is_kept_and_tables_download(site):
    page = site.open("/farm/hill")
    light = site.figure(HEATMAP)["layout"]["plot_bgcolor"]
    page.click("#theme-switch")
    page.reload()
    site.settle()
    expect(page.locator("html")).to_have_attribute("data-bs-theme", "dark")
    assert site.figure(HEATMAP)["layout"]["plot_bgcolor"] != light
    with page.expect_download() as download:
        page.get_by_role("link", name="Weekly rates").click()
    table = pd.read_csv(io.BytesIO(download.value.path().read_bytes()))
    heat = export(site.workspace, "hill", "weekly")
    assert table["signal"].isin(heat["signal"]).sum() == len(heat) < len(table)


def test_a_wrong_address_says_what_to_do(site):
    page = site.open("/farm/nowhere")
    expect(page.locator(".empty")).to_contain_text(re.compile("no farm 'nowhere'.*coast, hill"))
    site.open("/farm/hill?period=1999-01-01..1999-02-01")
    page.get_by_role("link", name="Show the default view").click()
    expect(page.locator("h1")).to_have_text("hill simulated")


def test_an_empty_workspace_says_what_to_do(serve, workspace):
    page = serve(workspace).open("/")
    expect(page.get_by_role("link", name="Import a farm")).to_be_visible()


def test_a_farm_too_short_to_analyse_says_what_it_needs(serve, workspace):
    import_frames(workspace, "new", [("A", running(3))])
    page = serve(workspace).open("/farm/new")
    expect(page.locator(".notice-warning")).to_contain_text("at least 7 days")
