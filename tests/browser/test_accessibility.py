from playwright.sync_api import expect

from dashboard.pages import PAGES
from dashboard.view import page_url
from tests.browser.axe import serious_violations

# The plots keep their colours, but hold no text that axe can judge.
BUT_PLOTS = {"exclude": [[".main-svg"]]}


def test_axe_finds_nothing_serious_on_any_page_in_either_theme(site):
    page, found = site.open("/"), []
    for each in PAGES:
        site.go(page_url(each.name, "hill" if each.of_farm else None))
        expect(page.locator(".notice-danger")).to_have_count(0)
        expect(page.get_by_text("This page cannot be shown")).to_have_count(0)
        for theme, only in (("light", {}), ("dark", {"runOnly": ["color-contrast"]})):
            violations = serious_violations(page, theme, BUT_PLOTS, **only)
            found += [(each.name, theme, *violation) for violation in violations]
    assert not found


def test_axe_finds_a_button_without_a_name(site):
    page = site.open("/import")
    page.evaluate("document.body.append(document.createElement('button'))")
    assert serious_violations(page, "light", BUT_PLOTS) == [["button-name", "<button></button>"]]


def test_a_picker_works_by_keyboard(site):
    page = site.open("/farm/hill/models")
    page.locator("[data-picker='Farm'] summary").focus()
    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page).to_have_title("Models · coast · Windwatch")
