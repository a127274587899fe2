from playwright.sync_api import expect


def test_pages_name_a_lost_database_and_return_with_it(serve, workspace, tmp_path):
    site = serve(workspace)
    workspace.database.copy_to(tmp_path / "copy.sqlite")
    whole = (tmp_path / "copy.sqlite").read_bytes()
    workspace.database.path.write_bytes(b"")
    for path in ("/farm/hill/alerts?period=all", "/import", "/"):
        page = site.open(path).locator("#page")
        expect(page).to_contain_text("windwatch.sqlite is damaged")
        expect(page).to_contain_text("windwatch restore BACKUP --replace")
    workspace.database.path.write_bytes(whole)
    expect(page).not_to_contain_text("is damaged")
