from playwright.sync_api import expect

import windwatch as ww
from analytics.store.records.description import load_farm

LOG = "/farm/hill/data?tab=log"


def test_the_status_log_is_ranked_searched_and_marked(site, tmp_path):
    page = site.open(LOG)
    expect(page.get_by_text("No status log yet")).to_be_visible()

    farm = load_farm(site.workspace.farm("hill"))
    (first, second, *_), day = farm.turbine_names, farm.span.last
    rows = [f"{first},{day} 01:{n:02}Z,7,Hot generator {140 + n}°C" for n in range(5)]
    rows += [f"{name},{day} 02:00Z,8,<b>Fan</b> on" for name in (first, second)]
    file = tmp_path / "log.csv"
    file.write_text("\n".join(["Turbine,Time,Code,Message", *rows]), "utf-8")
    ww.import_files(site.workspace, "hill", file)
    site.open(LOG)

    def cell(table, column):
        return page.locator(f"[data-name='{table}'] .ag-row[row-index='0'] [col-id='{column}']")

    assert site.figure("main")["data"][0]["text"] == [["5", "0"], ["1", "1"]]
    expect(cell("status-ranking", 1)).to_have_text("7 Hot generator #°C")
    expect(cell("status-log", 5)).to_have_text("<b>Fan</b> on")

    page.get_by_label("Words or code").fill("hot 142")
    site.press("Search")
    expect(page.get_by_text("1 of 7 messages")).to_be_visible()
    expect(cell("status-log", 5)).to_have_text("Hot generator 142°C")

    site.open(LOG)
    cell("status-ranking", 6).get_by_role("link").click()
    expect(page.get_by_label("Code, message or category")).to_have_value("7")
    expect(page.get_by_label("Code, message or category")).to_be_in_viewport()
    site.press("Is a stop")
    expect(cell("stop-marks", 3)).to_have_text("Yes")
    assert ww.export(site.workspace, "hill", "statuses").stop.sum() == 5

    site.open(f"{LOG}&period={farm.span.first}..{farm.span.first}")
    expect(page.get_by_text("No entries in this period")).to_be_visible()
