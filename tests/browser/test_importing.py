import re

import pandas as pd
from playwright.sync_api import expect

from analytics.farm import Turbine
from analytics.simulation import simulate
from analytics.workflows.importing.adding import import_files
from tests.analytics.ingest.samples import assert_holds, farm_in, saved, scada
from tests.farms import COAST, OIL

DROP = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "log.csv"));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def test_from_a_folder_of_exports_to_the_heatmap(serve, workspace, tmp_path):
    for turbine, rows in simulate(COAST):
        rows = rows.iloc[: 40 * 144, [0, 2, 4, 13]].tz_convert("Europe/Paris").tz_localize(None)
        rows = rows.set_axis([*rows.columns[:3], "K7"], axis=1).reset_index()
        saved(tmp_path / "Moor", f"{turbine}.csv", rows, sep=";", decimal=",")
    site = serve(workspace)
    page = site.open("/import")
    with page.expect_file_chooser() as chooser:
        site.press("Choose a folder")
    chooser.value.set_files(tmp_path / "Moor")
    expect(page.get_by_text("Turbines so far: T01, T02")).to_be_visible()

    page.evaluate(DROP, "turbine;component;date\nT2;Gearbox;03/02/2024\n")
    expect(page.get_by_role("alert")).to_contain_text("more than one order")
    page.get_by_label("Date order").select_option("dmy")
    expect(page.get_by_role("heading", name="Ready to import")).to_be_visible()

    page.get_by_label("Time zone of the files").fill("Europe/Pariss")
    page.get_by_label("Role of K7").select_option("temperature")
    page.get_by_label("Component of K7").select_option("gearbox")
    site.press("Import and analyze")
    expect(page.get_by_role("alert")).to_contain_text("such as Europe/Paris")
    page.get_by_label("Time zone of the files").fill("Europe/Paris")
    site.press("Import and analyze")
    page.wait_for_url(re.compile("/farm/Moor$"))
    site.settle()
    assert site.figure("[id*='linked']")["data"][0]["y"] == ["T01", "T02"]
    farm = farm_in(workspace, "Moor")
    assert [(signal.name, signal.component) for signal in farm.monitored] == [("K7", "gearbox")]
    assert [(e.turbine, e.start) for e in farm.events] == [
        ("T02", pd.Timestamp("2024-02-02 23:00Z"))
    ]
    assert not list((workspace.folder / "uploads").iterdir())


def test_the_data_page_shows_and_corrects(site):
    page = site.open("/farm/hill/data")
    assert site.figure("[id*='coverage']")["data"][0]["y"] == ["T01", "T02", "T03", "T04"]
    assert any("Standstill" in trace["name"] for trace in site.figure("#power-curve")["data"])

    page.mouse.click(*site.pixel("[id*='coverage']", "2024-07-03", "T02"))
    page.wait_for_url(re.compile("tab=plot"))
    site.open(f"/farm/hill/data?tab=plot&turbine=T02&plot={OIL}")
    assert site.figure("#data-plot")["data"][0]["mode"] == "lines"
    box = page.locator("#data-plot").bounding_box()
    site.drag(*((box["x"] + box["width"] * share, box["y"] + 150) for share in (0.5, 0.54)))
    page.wait_for_function(
        "document.querySelector('#data-plot .js-plotly-plot').data[0].x[0] > '2024-03'"
    )
    trace, farm = site.figure("#data-plot")["data"][0], farm_in(site.workspace, "hill")
    stored = farm.reader("T02", [OIL], farm.span)[OIL].tz_convert(farm.timezone).tz_localize(None)
    assert trace["y"][:50] == stored[trace["x"][0] :].head(50).tolist()

    site.open("/farm/hill/data?tab=signals")
    page.get_by_label(f"Label of {OIL}").fill("Sump")
    site.press("Save signals")
    expect(page.locator("#toast")).to_contain_text("Saved 1 signal")
    site.settle()
    page.get_by_label("Rated power of T02").fill("2050")
    site.press("Save turbines")
    expect(page.locator("#toast")).to_contain_text("Saved 1 turbine")
    farm = farm_in(site.workspace, "hill")
    assert farm.signal(OIL).label == "Sump"
    assert farm.turbine("T02") == Turbine("T02", "Kestrel K90", 2050)


def test_undo_rename_and_delete(serve, workspace, tmp_path):
    for seed in (0, 1):
        import_files(workspace, "farm", saved(tmp_path, "scada.csv", scada(seed=seed)))
    site = serve(workspace)
    page = site.open("/farm/farm/data?tab=imports")
    page.get_by_role("link", name="Undo").first.click()
    site.press("Undo import 2")
    expect(page.locator(".long-table .ag-row")).to_have_count(1)
    assert_holds(workspace, scada())

    site.open("/import").get_by_role("link", name="Rename").click()
    page.get_by_label("New name of farm").fill("Moor & fen")
    site.press("Rename")
    expect(page.locator(".grid")).to_contain_text("Moor & fen")
    page.get_by_role("link", name="Delete").click()
    site.settle()
    assert workspace.farm_names() == ["Moor & fen"]
    site.press("Delete Moor & fen")
    expect(page.locator(".grid")).to_have_count(0)
    assert workspace.farm_names() == []
