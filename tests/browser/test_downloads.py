"""What only a browser shows of a download that holds unsaved text."""

from playwright.sync_api import expect


def test_each_click_gives_one_report_with_the_note_on_the_screen(site):
    page, files = site.open("/farm/hill/cases"), []
    page.on("download", lambda file: files.append(file))
    for note in ("Metal in the oil", "Metal in the oil", "Späne im Öl"):
        page.get_by_label("Notes").fill(note)
        with page.expect_download() as download:
            page.get_by_role("link", name="Report").click()
        assert note in download.value.path().read_text(encoding="utf-8")
    assert len(files) == 3

    page.get_by_label("Faulty period from").fill("2024-08-01")
    page.get_by_role("link", name="Report").click()
    expect(page.locator("#toast")).to_contain_text("No file was made")
