"""Status logs: codes, which entries are stops, and whose they are."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.errors import WindwatchError
from analytics.importing.jobs.upkeep import undo_import
from analytics.importing.logs.reading import from_groups
from analytics.importing.logs.stop_codes import message_means_stop, status_means_stop
from analytics.importing.options import ImportOptions
from analytics.reports.formats import csv_text
from analytics.reports.jobs.exports import export
from tests.analytics.importing.samples import noticed, scada

DAY = "2024-03-12"
HOUR = f"{DAY} 21:00,{DAY} 22:00"


@pytest.fixture
def log(workspace, bring):
    bring(scada(rows=12))

    def log(text, name="log.csv", **arguments):
        return bring(text, name, **arguments), export(workspace, "farm", "statuses")

    return log


def test_entries_that_differ_only_in_code_are_kept_and_repeats_are_counted(log):
    rows = "".join(f"T01,{code},{HOUR},Pitch stop\n" for code in (71, 72, 73, 73, 73))
    report, table = log(f"turbine,code,time_on,time_off,description\n{rows}")
    assert list(table)[:6] == ["turbine", "start", "end", "code", "message", "stop"]
    assert (table.code.tolist(), table.stop.tolist()) == (["71", "72", "73"], [1, 1, 1])
    assert report.statuses_added == 3
    assert noticed(report, "merged: 2")


@pytest.mark.parametrize(
    ("column", "cells", "stops"),
    [
        ("Event type", ["Alarm log (A)", "Warning log (W)", "Operation log (O)"], [1, 0, 1]),
        ("Event type", ["Alarm", "Alarm", "Grid"], [0, 1, 1]),
        ("stop_cat", ["fault_pitch", "ok", ""], [1, 0, 1]),
        ("FaultMsg", ["TRUE", "FALSE", "FALSE"], [1, 1, 1]),
        ("Is stop", ["yes", "no", "no"], [1, 0, 0]),
        ("stop", ["1", "0", "0"], [1, 0, 0]),
        ("是否停机", ["是", "否", "否"], [1, 0, 0]),
        ("IEC category", ["Forced outage", "Full Performance", ""], [1, 1, 1]),
    ],
)
def test_a_column_says_which_entries_are_stops(log, column, cells, stops):
    messages = ["Oil pressure low", "Manual stop", "Pause pressed"]
    rows = "".join(f"T01,{HOUR},{n},{messages[n]},{cells[n]}\n" for n in range(3))
    _, table = log(f"Turbine,Start,End,Code,Message,{column}\n{rows}")
    assert table.sort_values("code").stop.tolist() == stops


@pytest.mark.parametrize(
    "message",
    [
        "Lightning stop",
        "Arrêt d'urgence",
        "Arrêt normal",
        "Arrêt vent fort",
        "Déclenchement réseau",
        "Handstopp",
        "Sturmabschaltung",
        "Anlage außer Betrieb",
        "Paro manual",
        "Fuera de servicio",
        "Turbina no disponible",
        "紧急停机",
        "急停按钮触发",
        "偏航故障停机",
        "风机维护",
    ],
)
def test_stops_in_each_language(message):
    assert message_means_stop(message)


@pytest.mark.parametrize(
    "message",
    [
        "Fan stopped",
        "Arrêt du ventilateur",
        "Arrêt d'urgence acquitté",
        "Lüfter gestoppt",
        "Erwartung Wind",
        "Kein Stopp",
        "Parada de la bomba",
        "Sin parada",
        "偏航停止",
        "急停复位",
        "Sensor fault",
    ],
)
def test_messages_that_are_no_stops(message):
    assert not message_means_stop(message)


def test_states_in_each_language():
    assert all(map(status_means_stop, ["Défaillance", "Netzfehler", "Fallo", "故障"]))
    assert not any(map(status_means_stop, ["Sans défaut", "Kein Fehler", "Sin fallo", "无故障"]))


def test_a_main_status_lasts_until_the_next(log):
    _, table = log(
        "Turbine,DateTime,Main Status,Status Text,FaultMsg\n"
        f"T01,{DAY} 21:00,55,Earth leakage,TRUE\nT01,{DAY} 22:00,0,Producing,FALSE\n"
    )
    assert table.loc[0, ["code", "end", "stop"]].tolist() == [
        "55",
        pd.Timestamp(f"{DAY} 22:00Z"),
        1,
    ]


@pytest.mark.parametrize("duration", ["36:03:03", '"1 day, 12:03:03"', "1.12:03:03", "1d 12:03:03"])
def test_a_duration_of_over_a_day(log, duration):
    _, table = log(f"Turbine,Time,Duration,Message\nT01,{DAY} 03:00,{duration},Stop\n")
    assert table.end.tolist() == [pd.Timestamp("2024-03-13 15:03:03Z")]


HEAD = "Device,Start,End,Duration (s),Code,Message\n"
A, B, C = (f"{HOUR},3600,{code},Overload\n" for code in (1, 2, 3))


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}Heath,,,10800,,\nT01,,,7200,,\n1,{A}2,{B}T02,,,3600,,\n3,{C}",
        f"{HEAD}T01,,,,,\n1,{A}2,{B}T01 total,,,7200,,\nT02,,,,,\n1,{C}",
        f"{HEAD}Turbine: T01,,,,,\n,{A},{B}Subtotal,,,7200,,\nTurbine: T02,,,,,\n,{C}",
        f"{HEAD}T01,{A},{B}T02,{C}",
        f"{HEAD}T01,{A}T01,{B}T01,,,7200,,\nT02,{C}T02,,,3600,,\n",
        f"{HEAD}Heath,,,10800,,\n1,{A}1,{B}2,{C}",
        f"{HEAD.removeprefix('Device,')}T01,,,,\n{A}{B}T02,,,,\n{C}",
    ],
)
def test_a_turbine_named_once_holds_for_its_group(log, text):
    _, table = log(text, "downtime.csv")
    assert dict(zip(table.code, table.turbine, strict=True)) == {"1": "T01", "2": "T01", "3": "T02"}


@given(st.lists(st.integers(1, 4), min_size=1, max_size=6), st.sampled_from(["", "numbers"]))
def test_headings_give_back_the_turbines_of_any_groups(sizes, cells):
    headings, written, expected, line = {}, {}, [], 0
    for n, size in enumerate(sizes):
        headings[line] = f"T0{n}"
        for entry in range(1, size + 1):
            written[line + entry] = cells and str(entry)
            expected.append(f"T0{n}")
        line += size + 1
    assert from_groups(pd.Series(written), headings, ["T00"]).tolist() == expected


def test_entry_numbers_are_not_taken_for_turbines(log):
    with pytest.raises(WindwatchError, match="counts the entries"):
        log(f"{HEAD}1,{A}2,{B}3,{C}")


def test_a_log_of_other_turbines_is_kept_with_the_remedy(log):
    report, table = log(f"{HEAD}Alpha,{A}")
    assert table.turbine.tolist() == ["Alpha"]
    assert noticed(report, "--rename OLD NEW")


def test_turbine_names_correct_a_log(log):
    _, table = log(f"{HEAD}Alpha,{A}", options=ImportOptions(turbine_names="Alpha=T02"))
    assert table.turbine.tolist() == ["T02"]


def test_a_log_stored_without_codes_is_not_doubled(workspace, log):
    text = f"{HEAD}T01,{A}T01,{B}"
    log(f"{HEAD}T01,{A}")
    with workspace.database.transaction() as connection:
        connection.execute("UPDATE statuses SET code = NULL")  # as format 2 left it
    report, table = log(text)
    assert table.code.tolist() == ["1", "2"]
    assert log(text)[0].import_id is None
    undo_import(workspace, "farm", report.import_id)
    assert export(workspace, "farm", "statuses").code.tolist() == [""]


def test_the_export_imports_as_nothing_new(log):
    _, table = log(f"{HEAD}T01,{A}T02,{HOUR},3600,9,=Manual stop\n")
    report, again = log("".join(csv_text([table])), "statuses.csv")
    assert report.import_id is None
    assert again.equals(table)
