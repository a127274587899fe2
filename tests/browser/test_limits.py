from playwright.sync_api import expect

from analytics.alarms.jobs.limits import save_limits
from analytics.store.records.description import load_farm
from dashboard.pages.limits import sensors
from tests.farms import OIL

TABLE = "#sensor-table"
PHASE = "HVTrafo_Phase3_Temp_Avg"


def test_a_cell_leads_to_its_trips_and_their_temperature_becomes_the_limit(serve, edp):
    site = serve(edp)
    page = site.open("/farm/edp/limits?period=2017-01-01..2017-07-20")
    figure = site.figure(TABLE)
    row = figure["layout"]["yaxis"]["ticktext"].index("Transformer HV phase 3")
    assert figure["data"][0]["text"][row][0].endswith("▲●")
    page.mouse.click(*site.pixel(TABLE, 0, row))
    expect(page.get_by_text("T01: Transformer HV phase 3 against its limits")).to_be_visible()
    site.settle()
    traces = {trace["name"]: trace for trace in site.figure("main")["data"]}
    assert traces["Trip"]["y"] == [125] * 8
    assert max(traces["Measured"]["x"]) < "2017-07-21"
    site.press("Use 125 °C as the trip limit")
    expect(page.locator("#toast")).to_contain_text("saved")
    assert load_farm(edp.farm("edp")).signal(PHASE).trip_limit == 125

    site.open("/farm/edp/turbine/T01?model=condition&component=transformer&week=2017-07-10")
    assert "Trip limit" in [trace["name"] for trace in site.figure("#limit-evidence")["data"]]


def test_an_entry_is_accepted_and_an_unlikely_limit_needs_confirming(serve, edp):
    site = serve(edp)
    page = site.open("/farm/edp/limits")
    page.get_by_label("Entry").select_option(label="T06, Converter VCP choke, level")
    page.get_by_label("Reason").fill("Another <b>choke</b>")
    site.press("Accept until it grows by 3 °C")
    expect(page.locator("tr", has_text="Another <b>choke</b>")).to_contain_text("Accepted")
    site.settle()
    page.get_by_label("Gearbox oil, trip limit").fill("176")
    site.press("Save limits")
    expect(page.locator("#limits-error")).to_contain_text("If it is in °F, enter 80")
    page.get_by_label("Save even if unlikely").check()
    site.press("Save limits")
    expect(page.locator("#toast")).to_contain_text("limits are saved")


def test_limits_merge_with_another_users_unless_both_changed_one_field(site):
    page = site.open("/farm/hill/limits")
    oil = load_farm(site.workspace.farm("hill")).signal(OIL)

    def stored():
        now = load_farm(site.workspace.farm("hill")).signal(OIL)
        return now.warning_limit, now.trip_limit

    page.get_by_label(f"{oil.title}, trip limit").fill("91")
    save_limits(site.workspace, "hill", {OIL: (71, oil.trip_limit)})
    site.press("Save limits")
    expect(page.locator("#toast")).to_contain_text("limits are saved")
    assert stored() == (71, 91)

    site.open("/farm/hill/limits").get_by_label(f"{oil.title}, trip limit").fill("92")
    save_limits(site.workspace, "hill", {OIL: (71, 93)})
    site.press("Save limits")
    expect(page.locator("#limits-error")).to_contain_text('trip limit is now "93"')
    assert stored() == (71, 93)


def test_many_turbines_are_rows_of_a_table_with_the_same_cells(site, monkeypatch):
    page = site.open("/farm/hill/limits")
    figure = site.figure(TABLE)
    monkeypatch.setattr(sensors, "MOST_ACROSS", 3)
    site.open("/farm/hill/limits")
    cells = page.locator(f"{TABLE} tbody tr").nth(2).locator("a")
    assert cells.all_text_contents() == [row[2] for row in figure["data"][0]["text"]]
    cells.nth(figure["layout"]["yaxis"]["ticktext"].index("Gearbox oil")).click()
    expect(page.get_by_text("T03: Gearbox oil against its limits")).to_be_visible()
