import pandas as pd
import pytest

from analytics.errors import WindwatchError
from analytics.importing.files import delimited
from analytics.importing.jobs.adding import import_files
from analytics.importing.options import ImportOptions
from analytics.importing.tables.tags import split_tags
from tests.analytics.importing.samples import SIGNALS, assert_holds, farm_in, noticed, saved, scada


@pytest.mark.parametrize(
    ("path", "names"),
    [
        ("WTP3.L1.{}.Power", ["WTG1", "WTG2"]),
        ("WTP3.L1.{}.Power", ["T1", "T2"]),
        ("WEA1/{}/Power", ["WTG1", "WTG2"]),
        ("WTP3.L1.{}.Power", ["A07", "B11"]),
        ("Moor\\North\\{}\\Power", ["Anna", "Berta"]),
        ("Moor_{}_Power", ["A07", "A08"]),
        ("Moor.{}.Power", ["L1.A1", "L1.A2", "L2.A1"]),
        ("{}.Power", ["WTP3.WTG1", "WTP3.WTG2", "WTP4.WTG1"]),
    ],
)
def test_the_part_of_a_tag_that_varies_is_the_turbine(path, names):
    assert split_tags([*map(path.format, names)]) == {path.format(n): (n, "Power") for n in names}


@pytest.mark.parametrize("path", ["WTG1.X.{}.Power", "Moor.Blade.{}.Pitch", "Moor.X.{}.Power"])
def test_phases_and_blades_are_not_turbines(path):
    found = split_tags([path.format(part) for part in ("L1", "L2", "L3")])
    assert {turbine for turbine, _ in found.values()} <= {"WTG1"}


@pytest.mark.parametrize("names", [("WTG1", "WTG2"), ("Anna", "Berta")])
@pytest.mark.parametrize(("filler", "cell"), [("Flag", ""), ("Status", "7"), ("Remark", "x")])
def test_columns_between_the_tags(workspace, bring, names, filler, cell):
    table = scada(names)
    wide = table.pivot(index="time", columns="turbine")
    columns = [
        column
        for signal, turbine in wide
        for column in (
            wide[signal, turbine].rename(f"{turbine}.{signal}"),
            pd.Series(cell, wide.index, name=filler),
        )
    ]
    bring(pd.concat(columns, axis=1).to_csv())
    assert_holds(workspace, table)


@pytest.mark.parametrize(
    ("path", "names"),
    [
        ("Turbine_id{turbine}_{part}.csv", ("T01", "T06")),
        ("{turbine}_{part}.csv", ("A01", "A02")),
        ("WTP3_{part}_{turbine}.csv", ("Anna", "Berta")),
        ("WTP3_{turbine}_{part}.csv", ("WTG1", "WTG2")),
        ("{turbine}/{part}/data.csv", ("A01", "A02")),
        ("{turbine}/2024/part{number}.csv", ("T01", "T02")),
    ],
)
def test_the_part_of_a_path_that_varies_is_the_turbine(workspace, tmp_path, path, names):
    table = scada(names)
    for turbine, rows in table.groupby("turbine"):
        for number, part in enumerate(["spring", "autumn"]):
            half = rows.drop(columns="turbine").iloc[20 * number : 20 * number + 20]
            saved(tmp_path / "in", path.format(turbine=turbine, part=part, number=number), half)
    import_files(workspace, "farm", tmp_path / "in")
    assert_holds(workspace, table)


def test_two_words_may_both_name_the_turbine(workspace, tmp_path):
    table = scada(("North_1", "North_2", "South_1", "South_2"))
    for turbine, rows in table.groupby("turbine"):
        saved(tmp_path / "in", f"{turbine}.csv", rows.drop(columns="turbine"))
    import_files(workspace, "farm", tmp_path / "in")
    assert_holds(workspace, table)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 9000)


@pytest.mark.parametrize("column", ["System Name", "Turbine"])
@pytest.mark.usefixtures("small_chunks")
def test_a_name_in_the_first_row_holds_below(workspace, bring, column):
    table = scada(("Anna", "Berta"), rows=400)
    sparse = table.assign(turbine=table.turbine.mask(table.turbine.duplicated()))
    report = bring(sparse.rename(columns={"turbine": column}))
    assert_holds(workspace, table)
    assert noticed(report, "named once")


@pytest.mark.parametrize(
    ("heading", "names"),
    [("{}", ("WTG-07", "WTG-08")), ("Turbine:,{}", ("A", "B")), ("{},,,,", ("Anna", "Berta"))],
)
@pytest.mark.parametrize("header_repeats", [False, True])
@pytest.mark.usefixtures("small_chunks")
def test_a_heading_holds_for_its_group(workspace, bring, heading, names, header_repeats):
    table = scada(names, rows=320)
    text = "" if header_repeats else ",".join(["time", *SIGNALS]) + "\n"
    for name, rows in table.groupby("turbine"):
        text += heading.format(name) + "\n"
        text += rows.drop(columns="turbine").to_csv(index=False, header=header_repeats)
    bring(text)
    assert_holds(workspace, table)


def test_headings_that_part_one_turbine_s_rows_are_not_turbines(workspace, bring):
    table = scada(("T01",))
    header, *lines = table.drop(columns="turbine").to_csv(index=False).splitlines()
    bring("\n".join([header, "Evening", *lines[:20], "Night", *lines[20:], ""]), "T01.csv")
    assert_holds(workspace, table)


def test_the_user_corrects_names_in_columns_files_and_logs(workspace, tmp_path):
    table = scada(("T01", "T02", "T03"))
    saved(tmp_path / "in", "all.csv", table[table.turbine != "T03"])
    saved(tmp_path / "in", "T03.csv", table[table.turbine == "T03"].drop(columns="turbine"))
    log = "turbine,time,component\nT01,2024-03-12 21:00,gearbox\n"
    saved(tmp_path / "in", "failures.csv", log)
    options = ImportOptions(turbine_names="T01=T02, T02=T01,t3=West")
    import_files(workspace, "farm", tmp_path / "in", options=options)
    assert_holds(workspace, table.replace({"T01": "T02", "T02": "T01", "T03": "West"}))
    assert [event.turbine for event in farm_in(workspace).events] == ["T02"]


@pytest.mark.parametrize("names", ["T01", "T01=", "=T01", "a=b=c", "a=b,a=c"])
def test_corrections_that_are_not_pairs_are_refused(names):
    with pytest.raises(WindwatchError, match="WTG1=T01"):
        ImportOptions(turbine_names=names)
