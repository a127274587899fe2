import pandas as pd
import pytest

import windwatch as ww
from analytics.alerts.records import read_history
from analytics.importing.options import ImportOptions
from tests.analytics.importing.samples import assert_holds, farm_in, naive, noticed, saved, scada
from tests.farms import OIL

LOG = "turbine,component,time,remarks\n{},gearbox,2024-03-14 10:00,Bearing\n"
STATUSES = "turbine,time,end,status,message\nT01,2024-03-12 21:00,2024-03-12 22:00,Stop,Pitch\n"


@pytest.fixture
def bring(workspace, tmp_path):
    def bring(content, name="scada.csv", **how):
        return ww.import_files(workspace, "farm", saved(tmp_path, name, content), **how)

    return bring


def renamed(table, **names):
    return table.assign(turbine=table.turbine.replace(names))


def test_rows_logs_and_later_files_follow_a_rename(workspace, bring):
    bring(scada())
    bring(LOG.format("T01"), "failures.csv")
    bring(STATUSES, "status.csv")
    ww.describe_turbines(workspace, "farm", [ww.Turbine("T01", "K90", 2000)])
    ww.exclude(workspace, "farm", "2024-03-12", "2024-03-12", turbine="T01")
    assert ww.rename_turbine(workspace, "farm", "T01", "Mill") == []
    ww.rename_turbine(workspace, "farm", "Mill", "North, old=1")
    farm, name = farm_in(workspace), "North, old=1"
    assert farm.turbines == (ww.Turbine(name, "K90", 2000), ww.Turbine("T02"))
    assert [each.turbine for each in (*farm.events, *farm.exclusions)] == [name, name]
    assert list(farm.statuses(name, farm.span).stops) == [True]

    assert bring(scada()).import_id is None
    assert bring(STATUSES, "status.csv").import_id is None
    again = bring(LOG.format("WTG 1"), "failures.csv")
    assert again.import_id is None
    assert not noticed(again, "no measurements")
    later = scada(start="2024-03-14")
    bring(renamed(later, T01="t1"))
    assert_holds(workspace, renamed(pd.concat([scada(), later]), T01=name))


def test_a_file_or_frame_of_the_former_name_follows(workspace, bring):
    first, second, third = (scada(["Mill"], start=f"2024-03-{day}") for day in (14, 15, 16))
    bring(pd.concat([first, scada(["Pond"])]))
    ww.rename_turbine(workspace, "farm", "Mill", "A")
    bring(second.drop(columns="turbine"), "Mill.csv")
    ww.import_frames(workspace, "farm", [("Mill", third.drop(columns="turbine").set_index("time"))])
    assert_holds(workspace, renamed(pd.concat([first, second, third, scada(["Pond"])]), Mill="A"))


def test_a_name_that_is_given_again_means_its_new_owner(workspace, bring):
    bring(scada())
    ww.rename_turbine(workspace, "farm", "T01", "spare")
    (notice,) = ww.rename_turbine(workspace, "farm", "T02", "T01")
    assert "went to spare until now" in notice
    later = scada(["T01"], start="2024-03-14")
    bring(later)
    assert_holds(workspace, pd.concat([renamed(scada(), T01="spare", T02="T01"), later]))


def correcting(names):
    return {"options": ImportOptions(turbine_names=names)}


def test_later_files_follow_a_name_that_was_corrected_on_import(workspace, bring):
    assert noticed(bring(scada(), **correcting("T01=WTG-A")), "later files too", "T01 as WTG-A")
    assert bring(scada(), **correcting("T01=WTG-A")).import_id is None
    second, third = scada(start="2024-03-14"), scada(["T01"], start="2024-03-15")
    bring(second, unattended=True)
    bring(third.drop(columns="turbine"), "T01_2024-03-15.csv", unattended=True)
    bring(LOG.format("T01"), "failures.csv")
    assert_holds(workspace, renamed(pd.concat([scada(), second, third]), T01="WTG-A"))
    assert [event.turbine for event in farm_in(workspace).events] == ["WTG-A"]


def test_later_files_follow_a_corrected_name_from_a_files_name(workspace, bring, tmp_path):
    first, later = (scada(["Mill", "Pond"], start=f"2024-03-{day}") for day in (14, 15))
    for day, table, how in ((14, first, correcting("Mill=A")), (15, later, {})):
        files = [
            saved(tmp_path, f"{name}_2024-03-{day}.csv", rows.drop(columns="turbine"))
            for name, rows in table.groupby("turbine")
        ]
        ww.import_files(workspace, "farm", files, **how)
    assert_holds(workspace, renamed(pd.concat([first, later]), Mill="A"))


@pytest.mark.parametrize(("file", "found"), [("download.csv", "download"), ("scada.csv", "T1")])
def test_a_name_that_says_nothing_of_the_turbine_is_not_remembered(workspace, bring, file, found):
    rows = scada(["West"]).drop(columns="turbine")
    assert noticed(bring(rows, file, **correcting(f"{found}=West")), "this import only")
    bring(scada(["T01"]))
    assert farm_in(workspace).turbine_names == ["T01", "West"]
    with pytest.raises(ww.WindwatchError, match="Which turbine"):
        bring(rows, file)


@pytest.mark.parametrize("names", ["T01=T02,T02=T01", "T01=T02,T02=T03"])
def test_names_that_change_places_are_not_remembered(workspace, bring, names):
    assert noticed(bring(scada(), **correcting(names)), "this import only", "T01 as", "T02 as")
    assert bring(scada(start="2024-03-14")).rows_added == 80


def test_undoing_an_import_forgets_its_corrections_and_no_rename(workspace, bring):
    bring(scada())
    ww.rename_turbine(workspace, "farm", "T01", "A")
    later = scada(["T01", "T09"], start="2024-03-14")
    wrong = bring(later, **correcting("T01=A,T09=T02"))
    (notice,) = ww.undo_import(workspace, "farm", wrong.import_id)
    assert "T09 no longer go to T02" in notice
    bring(later)
    assert_holds(workspace, renamed(pd.concat([scada(), later]), T01="A"))


def test_a_merge_must_be_asked_for_and_counts_the_rows_that_disagree(workspace, bring):
    table = scada(["T01"], rows=60)
    bring(table[:40])
    table.loc[[33, 35, 37], "wind_speed"] = 1.5
    bring(renamed(table[30:], T01="Mill"))
    for name in ("T01", "Mill"):
        bring(LOG.format(name), "failures.csv")
    with pytest.raises(ww.WindwatchError, match=r"overlap in 10 rows, and disagree in 3.*--merge"):
        ww.rename_turbine(workspace, "farm", "Mill", "T01")
    assert farm_in(workspace).turbine_names == ["Mill", "T01"]
    (notice,) = ww.rename_turbine(workspace, "farm", "Mill", "T01", merge=True)
    assert "disagree in 3" in notice
    assert_holds(workspace, table)
    assert [event.turbine for event in farm_in(workspace).events] == ["T01"]
    ww.undo_import(workspace, "farm", 2)  # the values that lost are still stored
    assert_holds(workspace, scada(["T01"], rows=60)[:40])


def test_a_name_that_only_a_log_has(workspace, bring):
    bring(scada())
    bring(LOG.format("SN-4711"), "failures.csv")
    ww.rename_turbine(workspace, "farm", "SN-4711", "T02")
    assert bring(LOG.format("SN-4711"), "failures.csv").import_id is None
    assert [event.turbine for event in farm_in(workspace).events] == ["T02"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("T09", "A", "Choose one of: T01, T02"),
        ("T01", " ", "cannot name"),
        ("T01", "T01", "already"),
        ("T01", "t02", "only in capitals"),
    ],
)
def test_bad_names_change_nothing(workspace, bring, old, new, words):
    bring(scada())
    with pytest.raises(ww.WindwatchError, match=words):
        ww.rename_turbine(workspace, "farm", old, new)
    assert_holds(workspace, scada())


def open_alerts(workspace, turbine):
    alerts = ww.farm_alerts(workspace, "hill")
    return [a for a in alerts if a.active and (a.turbine, a.problem) == (turbine, "heat")]


def test_results_thresholds_and_alerts_follow_a_rename(analysed):
    ww.save_threshold(analysed, "hill", OIL, 7.5, reason="Noisy", turbine="T03")
    (alert,) = open_alerts(analysed, "T03")
    ww.update_alert(analysed, alert.id, ww.Change(owner="Night shift", comment="Fan ordered"))
    before, count = ww.export(analysed, "hill", "daily"), len(ww.farm_alerts(analysed, "hill"))
    ww.rename_turbine(analysed, "hill", "T03", "T03 east")

    after = ww.export(analysed, "hill", "daily")
    pd.testing.assert_frame_equal(after, renamed(before, T03="T03 east"))
    results = ww.load_results(analysed, "hill")
    (change,) = results.history
    assert (change.turbine, change.value) == ("T03 east", 7.5)
    assert not results.outdated
    assert not results.needs_review(change)
    (now,) = open_alerts(analysed, "T03 east")
    assert (now.id, now.owner) == (alert.id, "Night shift")
    assert "Fan ordered" in [line.text for line in read_history(analysed.database, alert.id)]
    assert len(ww.farm_alerts(analysed, "hill")) == count


def test_two_alerts_of_one_problem_become_one(analysed):
    farm = farm_in(analysed, "hill")
    rows = farm.reader("T03", [signal.name for signal in farm.signals], farm.span)
    ww.import_frames(
        analysed, "hill", [("Twin", rows)], turbines=[ww.Turbine("Twin", "Kestrel K90")]
    )
    (kept,), (ended,) = open_alerts(analysed, "T03"), open_alerts(analysed, "Twin")
    change = ww.Change(ww.Action.ACKNOWLEDGE, work_order="WO-1", comment="Fan ordered")
    ww.update_alert(analysed, ended.id, change)
    ww.rename_turbine(analysed, "hill", "Twin", "T03", merge=True)
    (now,) = open_alerts(analysed, "T03")
    assert (now.id, now.work_order, now.status) == (kept.id, "WO-1", "acknowledged")
    assert "Fan ordered" in [line.text for line in read_history(analysed.database, ended.id)]
    assert ww.load_results(analysed, "hill").fit.version == 2


def test_only_the_first_import_sets_the_zone(workspace, bring):
    bring(naive(scada(), "Europe/Berlin"), timezone="Europe/Berlin")
    second, third = scada(start="2024-03-14"), scada(start="2024-03-15")
    assert noticed(bring(naive(second), timezone="UTC"), "this import only", "Europe/Berlin")
    frame = third[:40].drop(columns="turbine").set_index("time")
    ww.import_frames(workspace, "farm", [("T01", frame)], timezone="Asia/Tokyo")
    bring(naive(third, "Europe/Berlin"))
    assert ww.farm_timezone(workspace, "farm") == "Europe/Berlin"
    assert_holds(workspace, pd.concat([scada(), second, third]))


@pytest.mark.parametrize(("chosen", "left"), [(None, "Europe/Berlin"), ("UTC+1", "Etc/GMT-1")])
def test_undoing_the_first_import_takes_back_its_zone(workspace, bring, chosen, left):
    bring(naive(scada(), "Europe/Berlin"), timezone="Asia/Tokyo")
    bring(naive(scada(), "Europe/Berlin"), timezone="Europe/Berlin")
    if chosen:
        ww.set_timezone(workspace, "farm", chosen)
    ww.undo_import(workspace, "farm", 1)
    assert ww.farm_timezone(workspace, "farm") == left
    assert_holds(workspace, scada())
