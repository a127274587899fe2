"""One farm, laid out in every way that exports are."""

import zipfile

import pandas as pd
import pytest

from analytics.errors import WindwatchError
from analytics.importing.jobs.adding import import_files
from analytics.importing.options import AmbiguityError, ImportOptions
from tests.analytics.importing.samples import (
    SIGNALS,
    assert_holds,
    farm_in,
    naive,
    noticed,
    saved,
    scada,
)


def by_turbine(table):
    return [(name, rows.drop(columns="turbine")) for name, rows in table.groupby("turbine")]


@pytest.mark.parametrize(
    ("pattern", "turbines"),
    [
        ("{}.csv", ("T01", "T02")),
        ("{}.csv", ("01", "02")),
        ("{}.csv", ("Alpha", "Bravo")),
        ("{}.csv", ("R80711", "R80721")),
        ("Moorside_{}_10min_2024-03.csv", ("WTG07", "WTG12")),
        ("scada export {} 20240312.csv", ("A4", "B11")),
        ("{}_2024.csv", ("Moor_A4", "Moor_B11")),
        ("{}/2024-03.csv", ("WEA 3", "WEA 4")),
        ("{}/2024-03.csv", ("Alpha", "Bravo")),
        ("T1 farm/{}.csv", ("Alpha", "Bravo")),
    ],
)
def test_a_file_for_each_turbine(workspace, tmp_path, pattern, turbines):
    table = scada(turbines)
    for name, rows in by_turbine(table):
        saved(tmp_path / "in", pattern.format(name), rows)
    import_files(workspace, "farm", tmp_path / "in")
    assert_holds(workspace, table)


def test_one_turbine_in_a_file_for_each_month(workspace, tmp_path):
    months = {"January": "2024-01-20", "February": "2024-02-20"}
    tables = [scada(["Moorside"], start) for start in months.values()]
    for month, table in zip(months, tables, strict=True):
        saved(tmp_path / "in", f"Moorside {month}.csv", table.drop(columns="turbine"))
    import_files(workspace, "farm", tmp_path / "in")
    assert_holds(workspace, pd.concat(tables))


def test_files_that_do_not_tell_their_turbines_apart_are_refused(workspace, tmp_path):
    for number, (_, rows) in enumerate(by_turbine(scada())):
        saved(tmp_path / "in", f"export ({number}).csv", rows)
    with pytest.raises(WindwatchError, match="same times"):
        import_files(workspace, "farm", tmp_path / "in")


def test_rows_of_turbines_that_nothing_tells_apart_are_refused(bring):
    with pytest.raises(WindwatchError, match="--turbine-column"):
        bring(scada().drop(columns="turbine"))


def test_a_sheet_for_each_turbine_and_one_of_notes(workspace, tmp_path):
    table = scada(("North", "South"))
    with pd.ExcelWriter(tmp_path / "March.xlsx") as book:
        pd.DataFrame({"Notes": ["Exported by Ana"]}).to_excel(book, sheet_name="Read me")
        for name, rows in by_turbine(naive(table)):
            rows.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    report = import_files(workspace, "farm", tmp_path / "March.xlsx")
    assert_holds(workspace, table)
    assert noticed(report, "Skipped", "Read me")


TAGS = [
    ("{turbine}_{signal}", ("T01", "T02")),
    ("{signal} ({turbine})", ("WTG 1", "WTG 2")),
    ("{signal}_{turbine}", ("01", "02")),
    ("Moor.{turbine}.{signal}", ("WT01", "WT02")),
    ("{turbine}.{signal}", ("Alpha", "Bravo")),
    ("{turbine}: {signal}", ("Moor 1", "Moor 2")),
    ("{turbine}/{signal}", ("MS-A01", "MS-B01")),
]


def tagged(table, form):
    rows = table.melt(["time", "turbine"], var_name="signal")
    tags = [form.format(turbine=row.turbine, signal=row.signal) for row in rows.itertuples()]
    return rows.assign(tag=tags)[["time", "tag", "value"]]


@pytest.mark.parametrize(("form", "turbines"), TAGS)
def test_a_column_for_each_turbine_and_signal(workspace, bring, form, turbines):
    table = scada(turbines)
    bring(tagged(table, form).pivot(index="time", columns="tag", values="value").reset_index())
    assert_holds(workspace, table)


@pytest.mark.parametrize(("form", "turbines"), TAGS)
def test_a_historian_s_long_form(workspace, bring, form, turbines):
    table = scada(turbines)
    bring(tagged(table, form).sort_values("tag").set_axis(["DateTime", "TagName", "Value"], axis=1))
    assert_holds(workspace, table)


def test_a_historian_s_bad_values_are_counted(workspace, bring):
    table = scada()
    rows = tagged(table, "{turbine}.{signal}").assign(quality="Good")
    rows.loc[3, "quality"] = "Bad"
    assert bring(rows).rows_left_out == 1
    table.loc[3, "wind_speed"] = None
    assert_holds(workspace, table)


def test_a_long_form_with_statistics(workspace, bring):
    table = scada()
    rows = table.melt(["time", "turbine"], var_name="Signal", value_name="Avg")
    bring(
        rows.assign(Min=rows.Avg - 1, Max=rows.Avg + 1)[
            ["time", "turbine", "Signal", "Min", "Avg", "Max"]
        ]
    )
    assert_holds(workspace, table)


@pytest.mark.parametrize("turbines_on_top", [True, False])
def test_a_header_of_two_rows(workspace, tmp_path, turbines_on_top):
    table = scada()
    wide = naive(table).pivot(index="time", columns="turbine").rename_axis(columns=[None, None])
    wide = wide.swaplevel(axis=1).sort_index(axis=1) if turbines_on_top else wide
    wide.to_excel(tmp_path / "wide.xlsx")
    import_files(workspace, "farm", tmp_path / "wide.xlsx")
    assert_holds(workspace, table)


@pytest.mark.parametrize("turbines", [("T01", "T02", "T03"), ("Alpha", "Bravo", "Charlie")])
def test_a_file_for_each_signal(workspace, tmp_path, turbines):
    table = scada(turbines)
    for signal in SIGNALS:
        wide = table.pivot(index="time", columns="turbine", values=signal).reset_index()
        saved(tmp_path / "in", f"{signal}.csv", wide)
    import_files(workspace, "farm", tmp_path / "in")
    assert_holds(workspace, table)


def test_tables_join_on_turbine_and_time(workspace, tmp_path):
    table = scada()
    saved(tmp_path / "in", "grid.csv", table[["time", "turbine", *SIGNALS[:2]]])
    heat = table[["turbine", *SIGNALS[2:], "time"]].replace({"T01": "t1", "T02": "t2"})
    saved(tmp_path / "in", "heat.csv", heat.rename(columns={"turbine": "WTG"}), sep=";")
    report = import_files(workspace, "farm", tmp_path / "in")
    assert_holds(workspace, table)
    assert (report.rows_added, report.rows_repeated) == (80, 0)


def test_a_mast_s_file_is_no_turbine(workspace, tmp_path):
    saved(tmp_path / "in", "metmast-2024.csv", scada(["mast"], seed=1).drop(columns="turbine"))
    saved(tmp_path / "in", "signals.csv", scada())
    report = import_files(workspace, "farm", tmp_path / "in")
    assert_holds(workspace, scada())
    assert noticed(report, "Skipped", "metmast")


@pytest.mark.parametrize(
    ("column", "turbines"),
    [
        ("StationId", ("2304510", "2304511")),
        ("Anlage", ("01", "1")),
        ("Mølle", ("Øst", "Vest")),
        ("Locatie", ("7", "12")),
        ("TurbID", ("1", "2")),
    ],
)
def test_the_turbine_column_under_any_name(workspace, bring, column, turbines):
    table = scada(turbines, rows=400)
    bring(table.rename(columns={"turbine": column}))
    assert_holds(workspace, table)


def test_the_site_is_not_taken_for_the_turbine(workspace, bring):
    table = scada()
    bring(table.rename(columns={"turbine": "Device"}).assign(Plant="Moor").iloc[:, ::-1])
    assert_holds(workspace, table)


def test_measurements_with_a_column_of_remarks_are_no_log(workspace, bring):
    table = scada().set_axis(["time", "turbine", "a1", "a2", "a3", "a4"], axis=1)
    bring(table.assign(description="checked"))
    assert_holds(workspace, table)


def test_a_time_column_for_each_signal_is_refused(bring):
    table = scada(["T01"])
    with pytest.raises(WindwatchError, match="one column of times"):
        bring(pd.concat([table, scada(["T01"], "2024-03-13")[["time"]].assign(x=1)], axis=1))


def test_a_parquet_data_set_by_turbine(workspace, tmp_path):
    table = scada(["Alpha", "B 2"])
    table.to_parquet(tmp_path / "in", partition_cols=["turbine"])
    import_files(workspace, "farm", tmp_path / "in")
    assert_holds(workspace, table)


def test_numbered_sensors_are_not_turbines(workspace, bring):
    bring(scada(["A"]).drop(columns="turbine").set_axis(["time", "T1", "T2", "T3", "T4"], axis=1))
    assert len(farm_in(workspace).turbines) == 1


def test_a_nameless_file_for_a_farm_of_several_is_asked_about(workspace, bring):
    bring(scada())
    later = scada(["T02"], "2024-04-20")
    with pytest.raises(AmbiguityError, match="--turbine"):
        bring(later.drop(columns="turbine"), "export.csv")
    bring(later.drop(columns="turbine"), "export.csv", options=ImportOptions(turbine="T2"))
    assert_holds(workspace, pd.concat([scada(), later]))


def test_archives_wildcards_and_parquet(workspace, tmp_path):
    table = scada(("T01", "T02", "T03"))
    table[:40].set_index("time").to_parquet(tmp_path / "part1.parquet")
    table[40:80].to_csv(tmp_path / "part2.tsv.gz", sep="\t", index=False)
    with zipfile.ZipFile(tmp_path / "part3.zip", "w") as archive:
        archive.writestr("../../outside/rest.csv", table[80:].to_csv())
        archive.writestr("__MACOSX/._rest.csv", b"\0\5\26")
        archive.writestr("manual.pdf", b"%PDF")
    report = import_files(workspace, "farm", str(tmp_path / "part*"))
    assert_holds(workspace, table)
    assert noticed(report, "Skipped", "manual.pdf")
