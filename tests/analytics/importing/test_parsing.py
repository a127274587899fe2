import openpyxl
import pandas as pd
import pytest

from analytics.errors import WindwatchError
from analytics.importing.files.formats import read_tables
from analytics.importing.files.sources import find_sources
from analytics.importing.jobs.adding import import_files
from analytics.importing.options import ImportOptions
from tests.analytics.importing.samples import assert_holds, saved, scada


def table_in(path):
    return read_tables(*find_sources([path]))[0]


@pytest.mark.parametrize(
    ("separator", "cell"), [(",", "|"), (",", "a;b;c"), ("|", ";"), (";", "a\tb")]
)
@pytest.mark.parametrize("name", ["State", "State {}"])
def test_a_character_inside_cells_is_not_the_separator(workspace, bring, separator, cell, name):
    table = scada()
    bring(table.assign(**{name.format(cell): cell}).to_csv(index=False, sep=separator))
    assert_holds(workspace, table)


@pytest.mark.parametrize(("given", "separator"), [("^", "^"), ("]", "]"), ("tab", "\t")])
def test_the_separator_can_be_given(workspace, bring, given, separator):
    bring(scada().to_csv(index=False, sep=separator), options=ImportOptions(separator=given))
    assert_holds(workspace, scada())


@pytest.mark.parametrize("separator", [";;", "a", '"', "\n", "§"])
def test_what_cannot_be_a_separator_is_refused(separator):
    with pytest.raises(WindwatchError, match="one character"):
        ImportOptions(separator=separator)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_parquet_with_two_levels_of_columns(workspace, tmp_path, order):
    wide = scada().pivot(index="time", columns="turbine").reorder_levels(order, axis=1)
    wide.to_parquet(tmp_path / "wide.parquet")
    import_files(workspace, "farm", tmp_path / "wide.parquet")
    assert_holds(workspace, scada())


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Yaw (°)", "gbk"), ("Oil（℃）", "gbk"), ("Yaw (°)", "cp1252")],
)
def test_a_lone_degree_sign(tmp_path, name, encoding):
    path = saved(tmp_path, "a.csv", f"time,{name}\n2024-03-14 00:00,5\n", encoding)
    assert table_in(path).names == ["time", name]


def test_a_workbook_s_duration_of_over_a_day(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Time", "Duration"])
    book.active.append(["2024-03-14 00:00", pd.Timedelta("36:03:03").to_pytimedelta()])
    book.save(tmp_path / "log.xlsx")
    assert table_in(tmp_path / "log.xlsx").sample(1) == ["36:03:03"]
