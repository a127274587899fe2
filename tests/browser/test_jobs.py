import numpy as np
from playwright.sync_api import expect

from analytics.alarms.jobs.results import current_fits
from analytics.detectors.records.fits import FitFiles
from analytics.fitting.jobs.analysis import exclude, plan_fit
from analytics.store.records.description import load_farm

FIT = "/farm/coast/models?tab=fit&detector=tsi"


def held_fit(site):
    """A lock that the default tsi fit must wait for, so that a test can act while it runs."""
    store = site.workspace.farm("coast")
    plan = plan_fit(load_farm(store), "tsi", None, None, False, None)
    return FitFiles(store, plan.inputs_key).lock()


def test_a_fit_outlives_a_reload_after_boosting_and_torch_and_a_repeat_is_stored(site):
    import torch
    from sklearn.ensemble import HistGradientBoostingRegressor

    x = np.random.default_rng(0).normal(size=(500, 4))
    HistGradientBoostingRegressor(max_iter=3).fit(x, x[:, 0])
    torch.ones(300, 300) @ torch.ones(300, 300)

    page = site.open(FIT)
    with held_fit(site):
        site.press("Fit")
        expect(page.locator(".job-running")).to_contain_text("Fitting tsi on coast")
        site.open("/")
        expect(page.locator(".job-running .progress")).to_be_visible()
    expect(page.locator(".job-done")).to_contain_text("Version 1 is ready")
    page.locator(".job-done").get_by_role("link", name="Open").click()
    expect(page.locator("[data-picker='Model'] summary")).to_contain_text("Thermal state")
    site.press("Dismiss")

    site.open("/farm/coast/models?model=tsi")
    expect(page.get_by_text("Constant (°C)")).to_be_visible()
    expect(page.get_by_text("With the input chosen")).to_be_visible()

    site.open(FIT)
    site.press("Fit")
    expect(page.locator(".job-cached")).to_contain_text("from the cache. Version 1 is ready")
    site.press("Compute again")
    expect(page.locator(".job-done")).to_contain_text("Version 2 is ready")
    expect(page.locator(".job")).to_have_count(1)


def test_a_cancelled_fit_leaves_nothing(site):
    import multiprocess

    earlier = set(multiprocess.active_children())  # another test's job may still be ending
    page = site.open(FIT)
    with held_fit(site):
        site.press("Fit")
        expect(page.locator(".job-running")).to_be_visible()
        (process,) = set(multiprocess.active_children()) - earlier
        site.press("Cancel")
        expect(page.locator(".job-cancelled")).to_be_visible()
        process.join(60)
        assert process.exitcode is not None
    assert "tsi" not in current_fits(site.workspace.farm("coast"))


def test_a_fit_that_fails_says_why(site):
    exclude(site.workspace, "coast", "2024-01-01", "2024-12-31")
    page = site.open(FIT)
    page.get_by_text("Settings", exact=True).click()
    page.get_by_label("Inputs of each linear model").fill("many")
    site.press("Fit")
    expect(page.locator("#fit-error")).to_contain_text("Cannot read 'many' as inputs")
    page.get_by_label("Inputs of each linear model").fill("2")
    site.press("Fit")
    expect(page.locator(".job-failed")).to_contain_text("Choose another period")
    site.press("Remove")
    expect(page.get_by_role("button", name="Remove")).to_have_count(0)


def test_a_job_runs_though_its_tab_has_closed_and_its_card_covers_nothing(site):
    page = site.open(FIT)
    page.route("**/_dash-update-component*", _only_the_form)
    with page.expect_response(lambda each: "job-request" in each.text()):
        site.press("Fit")
    page.goto("about:blank")
    page.unroute_all()

    page.set_viewport_size({"width": 390, "height": 700})
    site.open(FIT)
    expect(page.locator(".job-done")).to_contain_text("Started by local")
    page.wait_for_function(
        """() => {
            scrollTo({top: 1e6, behavior: 'instant'});
            const box = (id) => document.getElementById(id).getBoundingClientRect();
            return box('page').bottom <= box('jobs').top + 1 && box('jobs').right <= innerWidth;
        }"""
    )
    page.get_by_text("Jobs: 1 done").click()
    site.press("Light or dark")
    expect(site.settle().locator(".job")).to_be_hidden()


def _only_the_form(route):
    """As if the tab had closed before it could call the background callback."""
    if "job-ended" in route.request.post_data:
        route.fulfill(status=204)
    else:
        route.continue_()
