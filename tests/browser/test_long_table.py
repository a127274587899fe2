import csv

from playwright.sync_api import expect

from dashboard.components.blocks import card
from dashboard.components.long_table import Cell, long_table
from dashboard.pages.data import imports
from tests.browser.axe import serious_violations

IMPORTS = "/farm/hill/data?tab=imports"
NOTES = {2: "<img src=x> [a](b)", 10: "=1+1"}


def test_a_long_table_sorts_filters_links_and_saves(site, monkeypatch):
    rows = [
        [Cell(f"T{n}", href="/alerts"), Cell(n - 2.5, f"{n - 2.5:+} °C"), NOTES.get(n)]
        for n in range(1, 2001)
    ]
    table = long_table("sizes", ["Turbine", "Size", "Note"], rows, numeric=[1])
    monkeypatch.setattr(imports, "draw", lambda view: [card("Sizes", table)])
    page = site.open(IMPORTS)

    def cell(row, column):
        return page.locator(f".ag-row[row-index='{row}'] [col-id='{column}']")

    expect(cell(1, 2)).to_have_text(NOTES[2])
    for _ in range(2):
        page.get_by_text("Size", exact=True).click()
    expect(cell(0, 1)).to_have_text("+1997.5 °C")  # as text, +997.5 would be first
    page.get_by_label("Note Filter Input").fill("=")
    expect(cell(0, 0)).to_have_text("T10")
    page.evaluate("windwatch.go(location.href)")
    site.settle()
    expect(cell(0, 0)).to_have_text("T10")
    page.get_by_label("Note Filter Input").fill("")
    expect(cell(0, 0)).to_have_text("T2000")

    with page.expect_download() as saving:
        site.press("Save this table as CSV")
    with saving.value.path().open(encoding="utf-8-sig", newline="") as file:
        lines = list(csv.reader(file))
    assert len(lines) == 2001 and lines[0] == ["Turbine", "Size", "Note"]
    assert lines[-1] == ["T1", "-1.5", ""] and lines[-10] == ["T10", "7.5", "'=1+1"]

    cell(0, 0).press("Enter")
    expect(page).to_have_title("Alerts · Windwatch")


def test_the_imports_table_loads_on_demand_fits_a_phone_and_is_accessible(site):
    page = site.open("/farm/hill/data?tab=signals")
    assert page.evaluate("window.dash_ag_grid") is None
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("link", name="Imports").click()
    expect(page.locator(".long-table")).to_contain_text("From Python")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    for theme in ("light", "dark"):
        assert not serious_violations(page, theme, ".long-table")
