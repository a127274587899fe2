from dataclasses import replace

from playwright.sync_api import expect

from analytics.importing.jobs.adding import import_frames
from analytics.store.farms import LOCAL
from analytics.store.records.description import SIGNALS, load_farm, write_signals
from tests.analytics.life import toy
from windwatch import save_limits


def test_a_fresh_farm_has_a_trend_forecast_and_says_what_a_network_needs(site):
    save_limits(site.workspace, "hill", {"trafo_winding_temp": (160, 170)})
    page = site.open("/farm/hill/life")
    first = page.locator("tbody tr").first
    expect(first).to_contain_text("T03")
    expect(first).to_contain_text("Trend to the limit")
    expect(first).to_contain_text("limit of 160 °C")
    marks = {trace.get("name"): trace for trace in site.figure("main")["data"]}
    assert marks["Forecast"]["y"] == ["T03"]
    assert "2024-08-27" <= marks["Service by"]["x"][0] <= marks["Forecast"]["x"][0]
    expect(
        page.get_by_text("at least 3 usable runs to failure, and this farm has 2")
    ).to_be_visible()
    expect(page.locator("main")).not_to_contain_text("D_k")

    store = site.workspace.farm("hill")
    bare = [replace(each, warning_limit=None, trip_limit=None) for each in load_farm(store).signals]
    with store.change(SIGNALS, LOCAL) as connection:
        write_signals(connection, store, bare)
    site.open("/farm/hill/life")
    expect(first).to_contain_text("has no temperature limit set")
    expect(page.get_by_role("link", name="Set limits on the Limits page")).to_be_visible()


def test_a_network_is_trained_in_the_background_and_looked_into(serve, workspace):
    frames, events = toy.failing(20)
    import_frames(workspace, "toy", frames.items(), signals=toy.SIGNALS, events=events)
    site = serve(workspace)
    page = site.open("/farm/toy/life?tab=research")
    page.get_by_text("Settings", exact=True).click()
    fields = {"Epochs": "0", "Folds": "3", "Windows an epoch": "64", "Signals, with commas": "oil"}
    for label, value in fields.items():
        page.get_by_label(label).fill(value)
    site.press("Train")
    expect(page.get_by_role("alert")).to_contain_text("epochs cannot be '0'")
    page.get_by_label("Epochs").fill("2")
    site.press("Train")
    done = page.locator(".job-done")
    done.wait_for(timeout=300_000)  # a new process imports torch; only a failure waits this long
    expect(done).to_contain_text("than the baseline on this farm")

    page.set_viewport_size({"width": 390, "height": 800})
    site.open("/farm/toy/life?tab=research")
    site.press("Train")  # the form still has the settings
    expect(page.locator(".job-cached")).to_contain_text("than the baseline on this farm")
    site.settle().get_by_role("combobox", name="Network").select_option("cnn")
    failure = min(events, key=lambda event: event.start)
    name = f"{failure.turbine}, {failure.start.day} {failure.start:%b %Y}"
    page.locator("section:has-text('Runs to failure') tbody a").first.click()
    expect(page.get_by_role("heading", name=f"before the failure of {name}")).to_be_visible()
    site.settle()
    expect(page.get_by_role("combobox", name="Network")).to_have_value("cnn")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    curves = site.figure("section:has-text('forecast against truth')")["data"]
    truth = next(curve for curve in curves if curve["name"] == "Truth")
    assert truth["y"] == [min(60, left) for left in truth["x"]]
    assert {"Forecast", "Best constant", "Age alone"} < {curve["name"] for curve in curves}
    assert site.figure("#life-run-data")["data"][0]["x"] == ["oil", "air"]
