import json
from pathlib import Path

import pandas as pd
import pytest

import windwatch as ww
from analytics.reports.formats import write_parquet
from analytics.reports.jobs.exports import Source, table_parts
from dashboard.pages import PAGES
from tests.farms import OIL
from windwatch.figures import page_figures

NOTEBOOK = Path(__file__).parents[1] / "examples" / "notebook.ipynb"


@pytest.fixture(scope="module")
def hill(analysed_once):
    """For tests that enter nothing."""
    return ww.load_results(ww.Workspace(analysed_once), "hill")


def test_the_example_runs_to_its_three_figures():
    names = {}
    for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert list(names["heatmap"].data[0].y) == ["T01", "T02", "T03", "T04"]
    assert len(names["roc"].data) > 1 and len(names["trajectory"].data) > 1
    assert len(names["scorecard"].leads) > len(names["scorecard"].scored) / 2


def test_results_scorecards_and_alerts_print_in_a_line(hill):
    scorecard, alerts = ww.farm_scorecard(hill), ww.farm_alerts(hill.workspace, "hill")
    assert all(len(repr(each)) < 200 for each in (hill, scorecard, *alerts))
    assert "simulated" in repr(hill) and "1 of 2 incidents" in repr(scorecard)
    assert hill.table().loc[0, ["turbine", "component", "alarm"]].tolist() == [
        "T03",
        "transformer",
        True,
    ]
    assert scorecard.table()["lead_days"].notna().tolist() == [True, False]


def test_the_figures_of_every_page_are_plotly_figures(hill):
    found = {page.name: page_figures(hill, page.name) for page in PAGES if page.of_farm}
    assert all(found[name] for name in ("farm", "turbine", "production", "cases", "data", "life"))
    with pytest.raises(ww.WindwatchError, match=r"Choose one of: .*turbine"):
        page_figures(hill, "heatmap")


def test_filters_give_the_rows_that_pandas_would_select(hill):
    def table(name, **filters):
        return ww.export(hill.workspace, "hill", name, **filters)

    days = {"first": "2024-07-03", "last": "2024-07-12"}
    wanted = f"turbine == 'T02' and signal == '{OIL}' and '2024-07-03' <= date <= '2024-07-12'"
    expected = table("daily").query(wanted).reset_index(drop=True)
    pd.testing.assert_frame_equal(table("daily", turbine="T02", signal=OIL, **days), expected)
    assert table("weekly", turbine="T01", signal=OIL, **days)["week"].tolist() == [
        "2024-07-01",
        "2024-07-08",
    ]
    assert list(table("data", turbine=["T01"], signal=OIL, **days)) == ["time", "turbine", OIL]
    assert (
        "gearbox" in table("alerts", turbine="T02", **days)["component"].tolist()
    )  # opened before
    assert table("data", turbine="T01", signal=OIL, first="2030-01-01").empty
    for name, filters, words in (
        ("daily", {"turbine": "T2"}, "no turbine 'T2'"),
        ("signals", {"turbine": "T02"}, "has no turbines"),
        ("thresholds", days, "has no dates"),
        ("daily", {"first": "2024-07-03", "last": "2024-07-01"}, "Swap"),
    ):
        with pytest.raises(ww.WindwatchError, match=words):
            table(name, **filters)


@pytest.mark.parametrize("table", ["data", "daily", "alerts", "statuses", "stops", "events"])
def test_parquet_holds_the_same_table(hill, table, tmp_path):
    write_parquet(table_parts(Source(hill.workspace, "hill", None), table), tmp_path / "t.parquet")
    expected = ww.export(hill.workspace, "hill", table)
    found = pd.read_parquet(tmp_path / "t.parquet")
    assert found.to_csv() == expected.to_csv() if table != "data" else found.equals(expected)


def test_a_frame_of_several_turbines_needs_their_column():
    frame = pd.DataFrame({"power": 1.0}, pd.DatetimeIndex(["2024-01-01"] * 2))
    with pytest.raises(ww.WindwatchError, match="turbine="):
        ww.analyze_frame(frame)
    with pytest.raises(ww.WindwatchError, match="no column 'id'"):
        ww.analyze_frame(frame, "id")
