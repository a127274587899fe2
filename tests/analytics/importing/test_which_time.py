from datetime import datetime

import pandas as pd
import pytest

from analytics.importing.jobs.adding import import_files
from analytics.importing.options import ImportOptions
from analytics.importing.time.clock import stated_zone
from tests.analytics.importing.samples import assert_holds, naive, noticed, saved, scada

STEP = pd.Timedelta("10min")


@pytest.mark.parametrize("gaps", [0, 3])
def test_the_complete_column_with_a_zone_is_taken(workspace, bring, gaps):
    table = scada()
    raw = (naive(table).time + STEP).mask(table.index < gaps)
    both = table.rename(columns={"time": "TimeStamp_StartFormat"})
    both.insert(0, "raw_dtTimeStamp", raw)
    report = bring(both)
    assert_holds(workspace, table)
    assert noticed(report, "TimeStamp_StartFormat, and not raw_dtTimeStamp")


@pytest.mark.parametrize("name", ["ingested_at", "Last service", "Export timestamp"])
def test_a_zone_does_not_make_another_date_the_time(workspace, bring, name):
    table = scada()
    bring(naive(table).assign(**{name: table.time + pd.Timedelta(days=3)}))
    assert_holds(workspace, table)


@pytest.mark.parametrize(("plain", "at_end"), [("TimeStamp_EndFormat", None), ("TimeStamp", True)])
def test_start_or_end_is_decided_for_each_table(workspace, tmp_path, plain, at_end):
    one, other = scada(("T01",)), scada(("T02",))
    files = [
        saved(tmp_path, "a.csv", one.rename(columns={"time": "TimeStamp_StartFormat"})),
        saved(
            tmp_path, "b.csv", other.assign(time=other.time + STEP).rename(columns={"time": plain})
        ),
    ]
    import_files(workspace, "farm", files, options=ImportOptions(stamps_at_end=at_end))
    assert_holds(workspace, pd.concat([one, other]))


@pytest.mark.parametrize(
    ("name", "january", "july"),
    [
        ("(UTC-06:00) Central Time (US & Canada)", -6, -5),
        ("(UTC-06:00) Central America", -6, -6),
        ("(UTC-07:00) Arizona", -7, -7),
        ("(UTC-04:00) Atlantic Time (Canada)", -4, -3),
        ("(UTC-05:00) Indiana (East)", -5, -4),
        ("(GMT+01:00) Amsterdam Berlin Bern Rom", 1, 2),
        ("(UTC) Dublin, Edinburgh, Lisbon, London", 0, 1),
        ("(UTC) Coordinated Universal Time", 0, 0),
        ("(UTC+10:00) Canberra, Melbourne, Sydney", 11, 10),
        ("GMT Standard Time", 0, 1),
        ("Romance Standard Time", 1, 2),
        ("W. Europe Daylight Time", 1, 2),
        ("AUS Eastern Standard Time", 11, 10),
        ("Mountain Standard Time (UTC-7), no daylight saving", -7, -7),
    ],
)
def test_windows_names_keep_their_summer_time(name, january, july):
    zone = stated_zone("Time", [f"Time zone: {name}"])
    offsets = [datetime(2023, month, 15, tzinfo=zone).utcoffset() for month in (1, 7)]
    assert offsets == [pd.Timedelta(hours=january), pd.Timedelta(hours=july)]


def test_a_place_that_is_not_known_gets_a_note(bring):
    report = bring("Time zone: (UTC+01:00) Nowhere\n" + naive(scada()).to_csv(index=False))
    assert noticed(report, "all year", "--timezone")


def test_the_zone_given_overrules_a_title(workspace, bring):
    table = scada()
    text = "Time zone: CET\n" + naive(table, "America/Chicago").to_csv(index=False)
    report = bring(text, timezone="America/Chicago")
    assert_holds(workspace, table)
    assert noticed(report, "as asked", "CET")


@pytest.mark.parametrize("suffix", ["Z", "+00:00", " UTC", " +0000", None])
def test_stamps_are_overruled_only_on_request(workspace, tmp_path, suffix):
    table = scada()
    local = naive(table, "Asia/Tokyo").time
    claimed = table.assign(time=local.dt.tz_localize("UTC"))
    path = tmp_path / "scada.parquet"
    claimed.to_parquet(path)
    if suffix:
        path = saved(tmp_path, "scada.csv", table.assign(time=local.astype(str) + suffix))
    import_files(workspace, "kept", path, timezone="Asia/Tokyo")
    assert_holds(workspace, claimed, "kept")
    options = ImportOptions(override_timezone=True)
    import_files(workspace, "farm", path, timezone="Asia/Tokyo", options=options)
    assert_holds(workspace, table)
