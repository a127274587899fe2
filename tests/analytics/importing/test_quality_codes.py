import numpy as np
import pandas as pd
import pytest

from analytics.importing.files import delimited
from analytics.importing.tables.quality_codes import grades_of
from analytics.reports.jobs.exports import export
from tests.analytics.importing.samples import assert_holds, noticed, scada


def history(marks):
    times = pd.date_range("2024-03-14", periods=len(marks), freq="10min", tz="UTC")
    values = 50 + np.arange(len(marks)) / 100
    return pd.DataFrame({"time": times, "tag": "T01.OilTemp", "value": values, "quality": marks})


@pytest.mark.parametrize(
    ("good", "poor", "grade"),
    [
        (192, 0, "bad"),
        (216, 24, "bad"),
        (0x12C1, 0x1218, "bad"),  # with a vendor's bits, and at a limit
        (192, 68, "uncertain"),
        (0x400C0, 0x40018, "bad"),
        (0x400C0, 0x200000, "bad"),
        (0, 0x808C0000, "bad"),
        (0, 0x808C0000 - 2**32, "bad"),
        ("0x00960000", "0x40900000", "uncertain"),
        ("192.0", "8.0", "bad"),
        ("Good_LocalOverride", "BadSensorFailure", "bad"),
        ("OK", "Questionable", "uncertain"),
    ],
)
def test_only_good_readings_are_stored(workspace, bring, monkeypatch, good, poor, grade):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 9000)
    rows = history([poor] * 400 + [good] * 20)
    report = bring(rows)
    assert [*export(workspace, "farm", "data").OilTemp] == pytest.approx([*rows.value[400:]])
    assert noticed(report, f"{grade} quality", "400")


@pytest.mark.parametrize("marks", [(0, 1), (0, 0), (100, 50), ("A", "E")])
def test_marks_that_are_not_understood_get_a_note(workspace, bring, marks):
    report = bring(history([*marks] * 10))
    assert len(export(workspace, "farm", "data")) == 20
    assert noticed(report, "not understood", "quality")


@pytest.mark.parametrize("name", ["Quality", "Flag", "{}.Quality"])
def test_a_column_of_quality_beside_each_signal(workspace, bring, name):
    table = scada()
    columns = [table.time, table.turbine]
    for row, signal in enumerate(table.columns[2:]):
        marks = pd.Series(np.where(table.index == row, 24, 192), name=name.format(signal))
        columns += [table[signal].copy(), marks]
        table.loc[row, signal] = np.nan
    report = bring(pd.concat(columns, axis=1))
    assert_holds(workspace, table)
    assert noticed(report, "bad quality", ": 4 ")


def test_alarm_bits_that_include_192_are_not_opc_codes():
    assert grades_of([str(code) for code in range(256)]) == {}
