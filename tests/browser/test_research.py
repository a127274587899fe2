from playwright.sync_api import expect

from analytics.classifier.jobs import classify
from analytics.monitoring.jobs.demo import import_blades, import_campaigns
from analytics.store.records.jobs import Jobs
from tests.research import CRACKED, FIELD, QUICK


def panel(title):
    return f"section:has(h2:text('{title}'))"


def test_a_study_runs_as_a_job_and_its_page_follows(serve, workspace):
    import_campaigns(workspace, FIELD)
    site = serve(workspace)
    page = site.open("/farm/field/models?tab=sampling")
    page.get_by_text("Settings", exact=True).click()
    page.get_by_label("Periods in seconds").fill("0.5")
    site.press("Run the study")
    expect(page.get_by_role("alert")).to_contain_text("cannot give a period of 0.5 s")
    page.get_by_label("Periods in seconds").fill("30, 600")
    site.press("Run the study")
    done = page.locator(".job-done")
    done.wait_for(timeout=300_000)  # a new process imports torch; only a failure waits this long
    expect(page.locator(panel("What each period costs")).locator("tbody tr")).to_have_count(2)
    site.settle()
    cells = site.figure(panel("Anomalies by sampling period"))["data"][0]
    assert cells["y"] == ["30 s", "600 s"]
    assert cells["z"][0][0] > 90

    store = workspace.farm("field")
    first = store.revision
    site.press("Run the study")
    expect(page.locator(".job-cached")).to_contain_text("from the cache")
    assert store.revision == first
    site.press("Compute again")
    done.wait_for(timeout=300_000)
    assert store.revision > first


def test_the_classifier_shows_each_selector_and_each_turbine(serve, workspace):
    import_blades(workspace, CRACKED)
    classifier = classify(workspace, "cracked", QUICK | {"epochs": 1})
    site = serve(workspace)
    page = site.open("/farm/cracked/models?tab=classifier")
    expect(page.locator(f"{panel('Probability of a fault')} .js-plotly-plot")).to_have_count(2)
    site.press("Train ForeNet on these signals")
    expect(page.locator("#tray")).to_contain_text("Training ForeNet")
    site.press("Cancel")
    (job,) = Jobs(workspace.database).shown()
    assert job.arguments["settings"]["signals"] == ",".join(classifier.signals)

    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_text("Settings", exact=True).click()
    page.get_by_label("Samples in a sequence").fill("7")
    page.locator(panel("Weights and kept")).get_by_role("link", name="L1-SVM").click()
    expect(page.get_by_text("Test sequences: L1-SVM")).to_be_visible()
    site.settle()
    expect(page.get_by_label("Samples in a sequence")).to_have_value("7")
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    outcome = classifier.outcomes["l1_svm"]
    assert len(site.figure(panel("Weights and kept"))["data"][0]["y"]) == len(outcome.kept)
    counts = site.figure(panel("Test sequences"))["data"][0]["text"]
    assert counts[1][1] == f"{outcome.confusion.caught:,}"
