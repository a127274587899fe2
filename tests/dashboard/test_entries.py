"""What people enter: the impossible is refused, messages are true, and downloads hold it."""

import json
import shutil
from dataclasses import replace
from datetime import date, timedelta
from io import StringIO

import pandas as pd
import pytest
from typer.testing import CliRunner

import windwatch as ww
from analytics.alerts.jobs import watch_list
from analytics.alerts.records import write_acceptance
from analytics.alerts.watch.entries import Acceptance
from analytics.evaluation import records
from analytics.planning.records import read_costs, write_costs
from analytics.production.records import read_commentaries
from analytics.simulation import KESTREL, Scenario, signals, simulate
from analytics.store.farms import LOCAL
from analytics.store.records import description
from dashboard.cli import app
from tests.farms import OIL, import_anomalies
from tests.screen import Screen

UNCHANGED = "Nothing was changed."
REPORT = "/farm/hill/production?tab=report&ending=2024-07-31"
BEFORE_DATA = ww.Period(date(2023, 1, 1), date(2023, 2, 1))
AFTER_DATA = ww.Period(date(2025, 1, 1), date(2025, 2, 1))


@pytest.fixture(scope="module")
def hill(analysed_once, tmp_path_factory):
    """One workspace for all of these tests. None depends on what another has entered."""
    return ww.Workspace(shutil.copytree(analysed_once, tmp_path_factory.mktemp("entries") / "w"))


@pytest.fixture(scope="module")
def screen(hill):
    return Screen(hill)


@pytest.fixture
def case(hill):
    """The id of T02's gearbox failure, with nothing added to it."""
    store = hill.farm("hill")
    event = description.load_farm(store).failures[0].id
    records.write_study(store, event, ww.Study(), LOCAL)
    return event


def command(workspace, words):
    done = CliRunner().invoke(app, [*words.split(), "--workspace", str(workspace.folder)])
    return str(done.exception) if done.exit_code else done.stderr


def typed(name, period):
    return {f"{name} first": str(period.first), f"{name} last": str(period.last)}


@pytest.mark.parametrize("name", ["healthy", "faulty"])
def test_a_period_outside_the_data_is_refused(hill, screen, case, name):
    refusal = f"The {name} period, {AFTER_DATA}, lies outside the data. Choose days from 2024-01-01"
    page = screen.open(f"/farm/hill/cases?case={case}")
    assert refusal in page.press("study", "save", typed(name, AFTER_DATA))
    assert refusal in page.download("study", typed(name, AFTER_DATA))
    with pytest.raises(ww.WindwatchError, match="outside the data"):
        ww.save_study(hill, "hill", case, ww.Study(**{name: BEFORE_DATA}))
    assert records.read_studies(hill.farm("hill"))[case] == ww.Study()


@pytest.mark.parametrize("period", [BEFORE_DATA, AFTER_DATA])
def test_a_study_whose_data_has_gone_opens_and_can_be_corrected(hill, screen, case, period):
    store, address = hill.farm("hill"), f"/farm/hill/cases?case={case}"
    records.write_study(store, case, ww.Study(faulty=period, notes="Metal"), LOCAL)
    page = screen.open(address)
    assert "lies outside the data" in page.text and "Default periods" in page.text
    assert page.fields("study")["faulty last"] == "2024-07-11"
    assert page.press("study", "save", {"notes": "More metal"}) == "The case is saved."
    assert records.read_studies(store)[case].faulty == period  # for when its data comes back
    screen.open(address).press("study", "save", {"faulty first": "2024-06-20"})
    corrected = ww.Period(date(2024, 6, 20), date(2024, 7, 11))
    saved = records.read_studies(store)[case]
    assert (saved.faulty, saved.notes) == (corrected, "More metal")


def test_a_faulty_period_after_the_failure_opens(hill, screen, case):
    ww.save_study(
        hill, "hill", case, ww.Study(faulty=ww.Period(date(2024, 8, 20), date(2025, 1, 1)))
    )
    assert (
        screen.open(f"/farm/hill/cases?case={case}").fields("study")["faulty last"] == "2025-01-01"
    )


def test_a_case_report_holds_what_is_typed(hill, screen, case):
    page = screen.open(f"/farm/hill/cases?case={case}")
    report = page.download("study", {"faulty first": "2024-06-15", "notes": "<b>Metal</b>"})
    assert "Faulty: 15 Jun" in report and "&lt;b&gt;Metal" in report
    assert records.read_studies(hill.farm("hill"))[case] == ww.Study()


def test_the_owners_report_holds_the_commentary_that_is_typed(hill, screen):
    ww.save_commentary(hill, "hill", "2024-07-01", "2024-07-31", "The stored words")
    page = screen.open(REPORT)
    report = page.download("commentary", {"text": "The <i>typed</i> words"})
    assert "The &lt;i&gt;typed" in report and "The stored words" not in report
    assert "<h2>Commentary" not in page.download("commentary", {"text": ""})
    assert "Shorten it" in page.download("commentary", {"text": "x" * 1501})
    assert [c.text for c in read_commentaries(hill.farm("hill")).values()] == ["The stored words"]


def test_the_mapping_holds_the_corrections_that_are_typed(screen):
    page = screen.open("/farm/hill/data?tab=signals&find=oil")
    text = page.download("signals", {json.dumps([OIL, "label"]): "Sump"})
    assert pd.read_csv(StringIO(text), index_col="signal").loc[OIL, "label"] == "Sump"


def test_a_case_gives_its_anomaly_in_the_report_and_only_its_own_rows_as_csv(hill, screen):
    import_anomalies(hill, "odd")
    ww.save_event(hill, "odd", failure("2024-04-02"))
    page = screen.open("/farm/odd/cases")
    assert "<h2>Signals that account for the anomaly" in page.download("study")
    rows = pd.read_csv(StringIO(screen.app.server.test_client().get(page.link("CSV")).text))
    assert set(rows["turbine"]) == {"T01"} and rows["date"].max() == "2024-04-02"


def test_production_downloads_are_of_the_chosen_turbine(screen):
    page = screen.open("/farm/hill/production?turbine=T02&period=2024-07-01..2024-07-31")
    text = screen.app.server.test_client().get(page.link("Daily production")).text
    assert list(pd.read_csv(StringIO(text))["turbine"]) == ["T02"] * 31


@pytest.mark.parametrize(
    ("address", "form"),
    [
        ("cases", "study"),
        ("cases?tab=costs", "costs"),
        ("cases?tab=log&event={case}", "event"),
        ("production?tab=report&ending=2024-06-30", "commentary"),
        ("data?tab=imports", "farm-zone"),
    ],
)
def test_a_save_of_nothing_says_so(screen, case, address, form):
    page = screen.open(f"/farm/hill/{address.format(case=case)}")
    assert page.press(form, "save") == UNCHANGED


def test_a_save_of_what_another_user_has_just_saved_says_so(hill, screen):
    page = screen.open("/farm/coast/data?tab=signals")
    field = next(name for name in page.fields("signals") if name.endswith('"label"]'))
    assert "Saved 1 signal" in page.press("signals", "save", {field: "Mine"})
    assert page.press("signals", "save", {field: "Mine"}) == UNCHANGED

    page = screen.open("/farm/coast/production")
    assert page.press("price", "save") == "The price is saved."  # it was only assumed
    assert page.press("price", "save") == UNCHANGED

    month = "coast", "2024-04-01", "2024-04-30"
    assert ww.save_commentary(hill, *month, "Calm", replace(LOCAL, actor="Ada"))
    assert not ww.save_commentary(hill, *month, "Calm")
    page = screen.open("/farm/coast/production?tab=report&ending=2024-04-30")
    assert "Saved by Ada" in page.text
    assert page.press("commentary", "save", {"text": " "}) == "The commentary is removed."


def test_commands_say_when_they_change_nothing(hill):
    assert "Saved" in command(hill, f"limit hill {OIL} --trip 91")
    assert UNCHANGED in command(hill, f"limit hill {OIL} --trip 91")
    assert UNCHANGED in command(hill, "codes coast --code 7 --unmark")
    assert "Saved" in command(hill, "codes coast --code 7 --stop")
    assert UNCHANGED in command(hill, "codes coast --code 7 --stop")
    assert "mark is removed" in command(hill, "codes coast --code 7 --unmark")


def test_only_an_acceptance_is_withdrawn_and_no_earlier_one_takes_its_place(hill, screen):
    about = [each for each in signals(KESTREL) if each.component == "" or each.name == OIL]
    farm = simulate(Scenario("warm", KESTREL, turbines=3, days=70, seed=1))
    frames = {turbine: rows[[each.name for each in about]].copy() for turbine, rows in farm}
    frames["T01"][OIL] += 15
    ww.import_frames(hill, "warm", frames.items(), signals=about)
    results = ww.analyze(hill, "warm", "condition")
    today = results.farm.span.last
    entry, *_ = watch_list.watch_list(results, today)
    place = entry.turbine, entry.signal, entry.kind.value
    withdraw = f"accept warm {entry.turbine} {entry.signal} --kind {entry.kind.value} --withdraw"
    assert "nothing to withdraw" in command(hill, withdraw)
    page = screen.open("/farm/warm/limits")
    assert "nothing to withdraw" in page.press("accept", "withdraw", {"entry": json.dumps(place)})

    for day in (today - timedelta(1), today):
        given = Acceptance(*place, day, entry.size, "Known", "Ada")
        write_acceptance(results.store, given, LOCAL)
    assert "The acceptance is withdrawn" in command(hill, withdraw)
    assert not any(each.accepted for each in watch_list.watch_list(results, today))


def failure(time):
    return ww.Event("T01", "gearbox", pd.Timestamp(time, tz="UTC"))


@pytest.mark.parametrize(
    ("save", "entry", "remedy"),
    [
        (ww.save_costs, [{"gearbox": ww.Cost(10_000, 50_000, 0)}], "Swap the amounts"),
        (ww.save_costs, [{"gearbox": ww.Cost(1e30, 0, 0)}], "Check the amounts"),
        (ww.save_costs, [{"gearbx": ww.Cost(9, 5, 1)}], "Choose one of: .*gearbox"),
        (ww.save_price, [8_000_000], "price of one MWh"),
        (ww.save_limits, [{OIL: (None, 358)}], "If it is in K, enter 85"),
        (ww.save_limits, [{OIL: (-300, None)}], "Check the number"),
        (ww.amend_signals, [{OIL: {"trip_limit": 850}}], "reads from -50 to 200 °C"),
        (ww.amend_signals, [{"active_power": {"trip_limit": 85}}], "not a temperature"),
        (ww.save_event, [failure("1024-07-01")], "Check the year"),
        (ww.save_commentary, ["2042-07-01", "2042-07-31", "Calm"], "Choose days from"),
    ],
)
def test_an_impossible_entry_names_its_remedy_and_saves_nothing(hill, save, entry, remedy):
    revision = hill.farm("hill").revision
    with pytest.raises(ww.WindwatchError, match=remedy):
        save(hill, "hill", *entry)
    assert hill.farm("hill").revision == revision


def test_every_face_refuses_the_impossible(hill, screen):
    page = screen.open("/farm/hill/cases?tab=costs")
    assert "cannot cost less" in page.press("costs", "save", {"replacement gearbox": "100"})
    assert "cannot be 8500 °C" in command(hill, f"limit hill {OIL} --trip 8500 --force")
    event = {"turbine": "T01", "kind": "failure", "time": "0024-07-01T00:00:00Z"}
    refused = screen.app.server.test_client().post("/api/v1/farms/hill/events", json=event)
    assert refused.status_code == 422 and "Check the year" in refused.text


def test_a_dear_price_is_possible_in_another_currency(hill):
    assert ww.save_price(hill, "hill", 1_400_000, "IDR")
    assert ww.save_costs(hill, "hill", {"Main bearing": ww.Cost(2e9, 4e8, 5e7)})
    assert read_costs(hill.farm("hill"))["main_bearing"].repair == 4e8
    ww.save_price(hill, "hill", 80)


def test_impossible_entries_that_are_stored_open_and_hold_up_nothing_else(hill, screen):
    store = hill.farm("coast")
    sensor = description.load_farm(store).monitored[0]
    write_costs(store, {"gearbox": ww.Cost(10, 50, 1)}, LOCAL)
    with store.change(description.SIGNALS, LOCAL) as connection:
        description.write_signals(connection, store, [replace(sensor, trip_limit=8500)])
    page = screen.open("/farm/coast/cases?tab=costs")
    assert "repair over replacement" in page.text
    assert page.press("costs", "save", {"repair generator": "900"}) == "The costs are saved."
    assert ww.amend_signals(hill, "coast", {sensor.name: {"label": "Oil"}})[0].trip_limit == 8500
    assert ww.save_limits(hill, "coast", {sensor.name: (None, None)})
