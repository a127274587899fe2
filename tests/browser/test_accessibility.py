from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.pages import PAGES
from dashboard.view import page_url


def test_axe_finds_nothing_serious_on_any_page_in_either_theme(site):
    page, found = site.open("/"), []
    for each in PAGES:
        page.evaluate(
            "path => windwatch.go(path)", page_url(each.name, "hill" if each.of_farm else None)
        )
        site.settle()
        expect(page.locator(".notice-danger")).to_have_count(0)
        expect(page.get_by_text("This page cannot be shown")).to_have_count(0)
        # The plots keep their colours, but hold no text that axe can judge.
        for theme, only in (("light", {}), ("dark", {"runOnly": ["color-contrast"]})):
            page.evaluate("theme => document.documentElement.dataset.bsTheme = theme", theme)
            page.evaluate("document.getAnimations().forEach(each => each.finish())")
            options = {"resultTypes": ["violations"], **only}
            result = Axe().run(page, {"exclude": [[".main-svg"]]}, options).response
            found += [
                (each.name, theme, rule["id"], rule["nodes"][0]["html"])
                for rule in result["violations"]
                if rule["impact"] in ("serious", "critical")
            ]
    assert not found


def test_a_picker_works_by_keyboard(site):
    page = site.open("/farm/hill/models")
    page.locator("[data-picker='Farm'] summary").focus()
    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page).to_have_title("Models · coast · Windwatch")
