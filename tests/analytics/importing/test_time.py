import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from analytics.errors import WindwatchError
from analytics.importing.jobs.adding import import_files
from analytics.importing.options import AmbiguityError, ImportOptions
from analytics.importing.time.times import parse_times
from tests.analytics.importing.samples import assert_holds, farm_in, naive, noticed, saved, scada


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("2024-03-05T14:50:00Z", None),
        ("2024-03-05 15:50:00+01:00", None),
        ("2024-03-05 09:20 -0530", None),
        ("2024-03-05 15:50 CET", None),
        ("2024-03-05 14:50:00.0000000", None),
        ("2024年3月5日 14:50", None),
        ("2024/3/5 下午2:50:00", None),
        ("5/3/24 14:50", "dmy"),
        ("3/5/2024 2:50 PM", "mdy"),
        ("05.03.2024, 14.50", "dmy"),
        ("5 mars 2024 14h50", None),
        ("05-MAR-24 02.50.00.000000 PM", None),
        ("Tue, 05 Mar 2024 14:50:00 GMT", None),
        ("March 5, 2024 2:50 p.m.", None),
        ("20240305T145000Z", None),
        ("202403051450", None),
        ("45356.6180555556", None),
        ("45356,6180555556", None),
        ("1709650200", None),
        ("1709650200000", None),
        ("1709650200000000000", None),
    ],
)
def test_spellings_of_one_instant(text, order):
    assert parse_times(pa.array([text]), order).values[0] == np.datetime64("2024-03-05T14:50")


def test_noon_and_both_midnights():
    cells = pa.array(["1/2/2024 12:10 AM", "1/2/2024 12:10 PM", "1/2/2024 24:00"])
    expected = ["2024-01-02T00:10", "2024-01-02T12:10", "2024-01-03T00:00"]
    assert parse_times(cells, "mdy").values.astype("datetime64[m]").astype(str).tolist() == expected


def stamped(table, form):
    return table.assign(time=table.time.dt.strftime(form))


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_date_order_is_decided_by_the_whole_file(workspace, bring, form):
    table = scada(["T01"], "2024-03-01", rows=13 * 144)
    bring(stamped(table, form))
    assert_holds(workspace, table)


def test_date_order_is_asked_for_where_the_file_cannot_tell(workspace, bring):
    table = scada(start="2024-03-05", rows=20)
    with pytest.raises(AmbiguityError, match="--date-order dmy"):
        bring(stamped(table, "%m/%d/%Y %H:%M"))
    bring(stamped(table, "%m/%d/%Y %H:%M"), options=ImportOptions(date_order="mdy"))
    assert_holds(workspace, table)


def test_daily_files_settle_one_another_s_date_order(workspace, tmp_path):
    days = [scada(start=day, rows=9) for day in ("2024-03-05", "2024-03-25")]
    for number, day in enumerate(days):
        saved(tmp_path, f"in/day{number}.csv", stamped(day, "%m/%d/%Y %H:%M"))
    import_files(workspace, "farm", tmp_path / "in")
    assert_holds(workspace, pd.concat(days))


def test_a_date_that_does_not_exist_is_refused_with_its_line(bring):
    table = stamped(scada(), "%Y-%m-%d %H:%M")
    table.loc[7, "time"] = "2024-02-30 10:00"
    with pytest.raises(WindwatchError, match=r"scada\.csv, line 9: '2024-02-30 10:00'"):
        bring(table)


@pytest.mark.parametrize(
    "columns",
    [
        {"Date": "%d.%m.%Y", "Time": "%H:%M:%S"},
        {"Datum": "%Y-%m-%d 00:00:00", "Uhrzeit": "%H.%M"},
        {"Day": "%m/%d/%Y", "Hour": "%I:%M %p"},
        {"Date": "%Y%m%d", "Time": "%H%M"},
        {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"},
    ],
)
def test_date_and_time_in_columns_of_their_own(workspace, bring, columns):
    table = scada()
    parts = {name: table.time.dt.strftime(form) for name, form in columns.items()}
    bring(table.drop(columns="time").assign(**parts))
    assert_holds(workspace, table)


def test_dates_without_their_time_of_day_are_refused(bring):
    with pytest.raises(WindwatchError, match="time of day"):
        bring(stamped(scada(rows=400), "%Y-%m-%d"))


@pytest.mark.parametrize("order", ["by turbine", "by time", "backwards", "by local time"])
@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Europe/Berlin", "2023-10-28 22:00"),
        ("Europe/Berlin", "2024-03-30 22:00"),
        ("Australia/Adelaide", "2024-04-06 13:00"),
        ("Australia/Adelaide", "2023-09-30 13:00"),
    ],
)
def test_local_time_keeps_every_row_across_a_clock_change(workspace, bring, zone, start, order):
    table = scada(start=start)
    local = {
        "by turbine": naive(table, zone),
        "by time": naive(table.sort_values("time"), zone),
        "backwards": naive(table[::-1], zone),
        "by local time": naive(table, zone).sort_values("time", kind="stable"),
    }[order]
    bring(local, timezone=zone)
    assert_holds(workspace, table)


def test_a_time_that_the_zone_skips_is_refused(bring):
    with pytest.raises(WindwatchError, match="does not exist in Europe/Berlin"):
        bring(naive(scada(start="2024-03-31")), timezone="Europe/Berlin")


def test_the_zone_is_the_file_s_then_the_farm_s(workspace, bring):
    first, second, third = (scada(start=f"2024-06-{day}") for day in (13, 14, 15))
    bring(naive(first, "Asia/Tokyo"), timezone="asia/tokyo")
    bring(naive(second, "Asia/Tokyo"))
    bring("Time zone: UTC-3\n" + naive(third, "Etc/GMT+3").to_csv(index=False))
    assert_holds(workspace, pd.concat([first, second, third]))
    assert farm_in(workspace).timezone == "Asia/Tokyo"


def test_the_zone_in_a_column(workspace, bring):
    bring(naive(scada(), "Asia/Tokyo").assign(TimeZone="Asia/Tokyo"))
    assert_holds(workspace, scada())


def test_no_zone_at_all_is_utc_with_a_notice(bring):
    assert noticed(bring(naive(scada())), "taken as UTC", "--timezone")


def test_a_misspelt_zone_gets_a_suggestion(bring):
    with pytest.raises(WindwatchError, match="Europe/Lisbon"):
        bring(scada(), timezone="Europe/Lisboa")


@pytest.mark.parametrize(("name", "at_end"), [("Period end", None), ("time", True)])
def test_stamps_at_the_end_of_their_period(workspace, bring, name, at_end):
    table = scada()
    late = table.assign(time=table.time + pd.Timedelta("10min")).rename(columns={"time": name})
    bring(late, options=ImportOptions(stamps_at_end=at_end))
    assert_holds(workspace, table)


def test_stamps_off_the_grid_fill_it(workspace, bring):
    table = scada(["T01"], "2024-03-12", rows=144)
    jitter = pd.to_timedelta(np.random.default_rng(0).integers(-4, 5, 144), "s")
    bring(table.assign(time=table.time + jitter))
    farm = farm_in(workspace)
    assert farm.sampling == pd.Timedelta("10min")
    assert farm.read("T01", ["wind_speed"]).wind_speed.dropna().tolist() == [*table.wind_speed]


@pytest.mark.parametrize("step", ["10ms", "1s", "1min", "15min", "1h"])
def test_any_period(workspace, bring, step):
    table = scada(rows=300, step=step)
    bring(stamped(table, "%Y-%m-%d %H:%M:%S.%f"))
    assert_holds(workspace, table)
    assert farm_in(workspace).sampling == pd.Timedelta(step)


@pytest.mark.parametrize("stray", ["1970-01-01", "2099-01-01", "2000-01-01", "2036-02-07"])
def test_one_wrong_date_does_not_stretch_the_farm(workspace, bring, stray):
    table = scada()
    report = bring(pd.concat([table, scada(["T01"], stray, rows=1)]))
    assert_holds(workspace, table)
    assert report.rows_left_out == 1
    assert farm_in(workspace).span.length == 2
