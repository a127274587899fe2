import re

from playwright.sync_api import expect

from analytics.store.accounts import Accounts, UserRole
from tests.farms import OIL

PASSWORD = "long enough to pass"


def test_a_viewer_looks_and_an_operators_change_is_signed(site):
    accounts, page = Accounts(site.workspace), site.page
    accounts.add("analyst", PASSWORD, UserRole.VIEWER)
    page.goto(f"{site.url}/farm/hill/thresholds?signal={OIL}")
    page.get_by_label("Name").fill("analyst")
    page.get_by_label("Password").fill(PASSWORD)
    site.press("Sign in")
    expect(page.locator("#account")).to_contain_text("read only")
    expect(page.locator("#tune-number")).to_be_visible()
    expect(page.get_by_role("button", name="Save")).to_be_hidden()
    tabs = ("data?tab=signals", "thresholds?tab=farm", "cases", "cases?tab=log", "models?tab=fit")
    for path in ("/import?delete=hill", "/alerts?alert=1", *(f"/farm/hill/{t}" for t in tabs)):
        offered = site.go(path).locator(
            "#page :is(button:not(.save-table, .ag-button), select):visible"
        )
        assert not offered.evaluate_all("all => all.filter(each => !each.disabled).length")
        expect(page.get_by_role("link", name=re.compile("Add files|Edit"))).to_have_count(0)

    accounts.set_role("analyst", UserRole.OPERATOR)
    site.open(f"/farm/hill/thresholds?signal={OIL}")
    page.locator("#tune-number").fill("4.25")
    page.get_by_label("Reason").fill("Too eager")
    site.press("Save")
    expect(page.locator(".grid tbody tr").last).to_contain_text("analyst")
    site.settle()
    cookies = page.context.cookies()
    site.press("Sign out")
    expect(page.get_by_label("Password")).to_be_visible()
    page.context.add_cookies(cookies)
    assert page.request.get(f"{site.url}/farm/hill/export/daily.csv").status == 401
