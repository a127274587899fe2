"""Published exports, with no option but a description."""

import pandas as pd
import pytest

from analytics.farm import Role
from analytics.importing.jobs.adding import import_files
from analytics.reports.jobs.exports import export
from tests.analytics.importing.samples import farm_in, saved


def test_edp_s_folder(workspace, real_data):
    folder = real_data / "edp"
    report = import_files(workspace, "farm", folder)
    # The workbook repeats the failures of 2016.
    assert (report.rows_added, report.events_added, report.statuses_added) == (288_260, 28, 3000)
    farm = farm_in(workspace)
    assert farm.main(Role.POWER).name == "Grd_Prod_Pwr_Avg"
    assert farm.main(Role.WIND_SPEED).name == "Amb_WindSpeed_Avg"
    assert {event.component for event in farm.events} <= {c.name for c in farm.components}
    stops = farm.statuses("T06", farm.span).query("stops").message
    assert "Pause pressed on keyboard" in set(stops)
    assert not stops.str.contains("Yawing|power ref").any()


def test_edp_s_full_header(workspace, tmp_path, real_data):
    names = (real_data / "edp" / "full-header.txt").read_text().strip().split(";")
    rows = pd.read_parquet(real_data / "edp" / "signals-T01.parquet").head(500)
    rows = rows.assign(Prod_LatestAvg_TotActPwr=rows.Grd_Prod_Pwr_Avg * 1000 / 6)
    import_files(
        workspace, "farm", saved(tmp_path, "all.csv", rows.reindex(columns=names), sep=";")
    )
    power = farm_in(workspace).main(Role.POWER)
    assert (power.name, power.unit) == ("Grd_Prod_Pwr_Avg", "kW")


@pytest.mark.parametrize("described", [False, True])
def test_engie(workspace, real_data, described):
    folder = real_data / "engie"
    describe = folder / "data_description.csv" if described else None
    import_files(workspace, "farm", folder / "2017-04.csv.gz", describe=describe)
    farm = farm_in(workspace)
    assert {c.name: [s.name for s in c.sensors] for c in farm.components} == {
        "main_bearing": ["Rbt_avg"],
        "gearbox": ["Gb1t_avg", "Gb2t_avg", "Git_avg", "Gost_avg"],
        "generator": ["Dst_avg"],
        "generator_bearing": ["Db1t_avg", "Db2t_avg"],
        "hub": ["Rt_avg"],
    }
    roles = (Role.POWER, Role.WIND_SPEED, Role.AMBIENT_TEMPERATURE, Role.GENERATOR_SPEED)
    assert [farm.main(role).name for role in roles] == ["P_avg", "Ws_avg", "Ot_avg", "Ds_avg"]
    plain = pd.read_csv(folder / "2017-04.csv.gz", sep=";")
    plain["time"] = pd.to_datetime(plain.Date_time, utc=True)
    plain = plain.sort_values(["Wind_turbine_name", "time"])
    data = export(workspace, "farm", "data")
    assert data.time.tolist() == plain.time.tolist()
    assert data.P_avg.tolist() == pytest.approx(plain.P_avg.tolist(), nan_ok=True)


def test_greenbyte(workspace, real_data):
    import_files(workspace, "farm", real_data / "kelmarsh")
    farm = farm_in(workspace)
    assert [(t.name, t.type) for t in farm.turbines] == [
        (f"Kelmarsh {number}", "Senvion MM92") for number in (1, 2, 3)
    ]
    assert farm.main(Role.POWER).name == "Power (kW)"
    assert not farm.signal("Power, Maximum (kW)").is_input
    assert farm.statuses("Kelmarsh 1", farm.span.widened(after=2000)).stops.sum() == 62


def test_care(workspace, real_data):
    folder = real_data / "care"
    import_files(
        workspace,
        "farm",
        folder / "farm-a-event-0-head.csv",
        describe=folder / "farm-a-feature_description.csv",
        failures=folder / "farm-a-event_info.csv",
    )
    farm = farm_in(workspace)
    assert (farm.main(Role.POWER).name, farm.main(Role.POWER).unit) == ("power_30_avg", "p.u.")
    assert farm.signal("sensor_12_avg").component == "gearbox"
    inputs = {signal.name for signal in farm.signals if signal.is_input}
    assert not inputs & {"id", "train_test", "status_type_id", "sensor_1_avg", "sensor_50"}
    assert [(e.turbine, e.component) for e in farm.failures] == [("0", "generator_bearing")]
