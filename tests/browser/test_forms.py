"""Typed values survive until they are saved, and never replace another user's change unseen."""

from dataclasses import replace

from playwright.sync_api import expect

from analytics.alerts.jobs.alerts import farm_alerts, find_alert
from analytics.farm import Turbine
from analytics.importing.jobs.upkeep import amend_signals, describe_turbines
from analytics.store.records.description import load_farm
from tests.farms import OIL


def redraw(site, how=None):
    drawn = site.page.locator("input[id*='as drawn']").first
    before = drawn.input_value()
    how() if how else site.page.evaluate("windwatch.go(location.href)")
    expect(drawn).not_to_have_value(before)
    site.settle()


def test_two_users_edit_one_alert(site, serve):
    alert, another = farm_alerts(site.workspace, "hill")[:2]
    path, other = f"/alerts?alert={alert.id}", serve(site.workspace)
    page = site.open(path)
    owner, order, comment = map(page.get_by_label, ("Owner", "Work order", "Comment"))
    refusal = page.locator("#alert-error")

    def stored():
        now = find_alert(site.workspace, alert.id)
        return now.owner, now.work_order

    def other_saves(label, text):
        other.open(path).get_by_label(label).fill(text)
        other.press("Save")
        expect(other.page.locator("#toast")).to_contain_text("Saved")

    comment.fill("Seen <b>on site</b>")
    redraw(site)
    expect(comment).to_have_value("Seen <b>on site</b>")
    site.go(f"/alerts?alert={another.id}")
    expect(comment).to_have_value("")
    site.go(path)
    expect(comment).to_have_value("Seen <b>on site</b>")

    order.fill("WO-1")
    other_saves("Owner", "Bo")
    site.press("Save")
    expect(owner).to_have_value("Bo")
    expect(comment).to_have_value("")
    assert stored() == ("Bo", "WO-1")
    site.settle()

    owner.fill("Ada")
    other_saves("Owner", "Cy")
    site.press("Save")
    expect(refusal).to_contain_text('Owner is now "Cy"')
    save = page.get_by_role("button", name="Save", exact=True)
    assert 0 < refusal.bounding_box()["y"] - save.bounding_box()["y"] < 60

    # The redrawn form has the newest version, but the draft still began from "Bo".
    redraw(site)
    expect(owner).to_have_value("Ada")
    site.press("Save")
    expect(refusal).to_contain_text('Owner is now "Cy"')
    assert stored() == ("Cy", "WO-1")
    redraw(site, save.click)
    assert stored() == ("Ada", "WO-1")
    expect(page.locator("#alert-draft")).to_be_hidden()


def test_a_draft_survives_a_tab_another_save_and_a_reload_but_stays_on_its_farm(site):
    path, farm = "/farm/hill/data?tab=signals", load_farm(site.workspace.farm("hill"))
    turbine, signal = farm.turbine_names[0], next(s.name for s in farm.signals if s.is_monitored)
    page = site.open(path)
    label = page.get_by_label(f"Label of {signal}", exact=True)
    kind, group = (page.get_by_label(f"{what} of {turbine}") for what in ("Type", "Peer group"))
    label.fill("Mine")
    kind.fill("V90")
    site.go("/farm/coast/data?tab=signals")
    expect(page.get_by_label("Type of").first).not_to_have_value("V90")
    assert page.locator(".draft:visible").count() == 0

    describe_turbines(site.workspace, "hill", [Turbine(turbine, farm.turbines[0].type, None, "A")])
    amend_signals(site.workspace, "hill", {signal: {"label": "Theirs"}})
    site.open(path)
    expect(kind).to_have_value("V90")
    expect(group).to_have_value("A")
    redraw(site, lambda: site.press("Save turbines"))
    saved = load_farm(site.workspace.farm("hill")).turbine(turbine)
    assert (saved.type, saved.peer_group) == ("V90", "A")

    expect(label).to_have_value("Mine")
    site.press("Save signals")
    expect(page.locator("#signals-error")).to_contain_text('is now "Theirs"')
    site.press("Discard my changes")
    expect(label).to_have_value("Theirs")
    assert page.evaluate("sessionStorage.length") == 0


def test_a_draft_survives_a_job(site):
    page = site.open("/farm/coast/models?tab=fit")
    page.get_by_label("Reason").fill("Blade repair")
    page.get_by_text("Settings", exact=True).click()
    page.get_by_label("Days before a logged failure").fill("30")  # else the fit is in the cache
    site.press("Fit")
    page.locator(".job-done").get_by_role("link", name="Open").click()
    page.wait_for_url("**/farm/coast?*")
    site.settle()
    page.go_back()
    expect(page.get_by_label("Reason")).to_have_value("Blade repair")


def test_a_draft_holds_no_password(site):
    page = site.open("/alerts?tab=notifications")
    page.get_by_label("Address").fill("secret")
    page.get_by_label("Name").fill("Control room")
    redraw(site)
    expect(page.get_by_label("Name")).to_have_value("Control room")
    expect(page.get_by_label("Address")).to_have_value("")
    assert "secret" not in page.evaluate("JSON.stringify(sessionStorage)")


def test_signals_of_several_pages_and_two_users_are_saved_together(site):
    def farm():
        return load_farm(site.workspace.farm("hill"))

    page = site.open("/farm/hill/data?tab=signals")
    before, power = farm().signal(OIL), "active_power"
    page.get_by_label(f"Component of {OIL}").select_option("generator")
    page.get_by_label("Rated power of T02").fill("2.050")
    page.get_by_label("Find a signal").fill(power)
    redraw(site, lambda: page.keyboard.press("Enter"))
    page.get_by_label(f"Label of {power}", exact=True).fill("Output")
    amend_signals(site.workspace, "hill", {OIL: {"label": "Theirs"}})
    redraw(site, lambda: site.press("Save signals"))
    assert farm().signal(OIL) == replace(before, component="generator", label="Theirs")
    assert farm().signal(power).label == "Output"
    expect(page.locator("#signals-draft")).to_be_hidden()

    describe_turbines(site.workspace, "hill", [replace(farm().turbine("T02"), peer_group="A")])
    site.press("Save turbines")
    expect(page.locator("#turbines-error")).to_contain_text("Write 2.05 or 2050")
    page.get_by_label("Rated power of T02").fill("2.050,5 kW")
    redraw(site, lambda: site.press("Save turbines"))
    assert (farm().turbine("T02").rated_kw, farm().turbine("T02").peer_group) == (2050.5, "A")

    site.go("/farm/hill/data?tab=signals")
    for _ in range(2):
        redraw(site, page.get_by_role("link", name="Column").click)
    last = max((signal.name for signal in farm().signals), key=str.casefold)
    expect(page.locator(".signal-table td").first).to_have_text(last)


def test_an_empty_owner_is_asked_about(site):
    def owners():
        return {alert.owner for alert in farm_alerts(site.workspace, "hill") if alert.active}

    page, question = site.open("/alerts?of=hill"), site.page.locator("#bulk-error")
    page.get_by_label("Select all").check()
    site.press("Assign")
    expect(question).to_contain_text("Type the owner's name")
    page.get_by_label("Owner").fill("Ada")
    redraw(site, lambda: site.press("Assign"))

    page.get_by_label("Select all").check()
    site.press("Assign")
    expect(question).to_contain_text("away from Ada?")
    site.press("Cancel")
    expect(question).to_be_hidden()
    assert owners() == {"Ada"}
    site.press("Assign")
    redraw(site, lambda: site.press("Remove the owner"))
    assert owners() == {""}
