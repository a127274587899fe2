from datetime import date

import numpy as np
import pandas as pd
from typer.testing import CliRunner

import windwatch as ww
from analytics.alerts.jobs import watch_list as watching
from dashboard.cli import app

EXPECTED = {
    date(2016, 7, 1): {("T06", "generator")},
    date(2017, 7, 15): {
        ("T01", "transformer"),
        ("T07", "transformer"),
        ("T07", "generator_bearing"),
    },
}


def test_edp_holds_the_parts_that_later_failed_and_few_others(edp):
    results = ww.load_results(edp, "edp")
    for day, expected in EXPECTED.items():
        assert expected <= {(e.turbine, e.component) for e in watching.watch_list(results, day)}
    listed = {}
    for each in watching.differences(results):
        listed[each.sensors[0].component] = (
            listed.get(each.sensors[0].component, False) | each.listed
        )
    assert np.sum(list(listed.values()), axis=(0, 2)).max() <= 10
    removed = watching.removed_entries(results, results.farm.span.last)
    assert ("T06", date(2016, 10, 27)) in {(each.entry.turbine, each.repaired) for each in removed}


def test_edp_cut_off_gives_the_same_entries(real_data, workspace):
    day, folder = date(2016, 7, 1), real_data / "edp"
    rows = pd.concat(map(pd.read_parquet, sorted(folder.glob("signals-*"))))
    cut = workspace.folder.parent / "cut.parquet"
    rows[pd.to_datetime(rows["Timestamp"], utc=True) < "2016-07-02"].to_parquet(cut)
    ww.import_files(workspace, "edp", [cut], failures=folder.glob("failures-*"))
    ww.analyze(workspace, "edp", model="condition")
    table = ww.export(workspace, "edp", "watchlist")
    assert EXPECTED[day] <= set(zip(table["turbine"], table["component"], strict=True))
    assert table["since"].max() <= str(day)


def test_an_entry_is_accepted_with_a_reason_and_withdrawn(edp):
    def run(*words):
        place = ["edp", "T06", "Cont_VCP_ChokcoilTemp_Avg", "--workspace", str(edp.folder)]
        return CliRunner().invoke(app, ["accept", *place, *words])

    def accepted():
        return ww.export(edp, "edp", "watchlist").query("accepted == 1")["reason"].tolist()

    assert "Give a reason" in str(run().exception)
    assert "no spread entry" in str(run("--kind", "spread", "--reason", "x").exception)
    run("--reason", "Another choke")
    assert accepted() == ["Another choke"]
    run("--withdraw")
    assert accepted() == []
