"""Impossible events that a workspace already holds, and what a job sheet takes from the screen."""

import pandas as pd
import pytest

import windwatch as ww
from analytics.store.farms import LOCAL
from analytics.store.records.events import save_event
from tests.screen import Screen


@pytest.mark.parametrize(("start", "end"), [("1024-07-01", None), ("2024-07-01", "2024-06-01")])
def test_a_farm_with_an_impossible_event_opens(analysed, start, end):
    start, end = (time and pd.Timestamp(time, tz="UTC") for time in (start, end))
    save_event(analysed.farm("coast"), ww.Event("T01", "gearbox", start, end=end), LOCAL)
    screen = Screen(analysed)
    assert "coast" in screen.open("/").text
    assert "Gearbox failure" in screen.open("/farm/coast/cases").text


def test_a_job_sheet_has_the_work_order_that_is_typed(analysed):
    alert, *_ = ww.farm_alerts(analysed, "hill")
    client = Screen(analysed).app.server.test_client()
    sheet = client.get(f"/alerts/{alert.id}/job-sheet.html", query_string={"work_order": "<7>"})
    assert "<dd>&lt;7&gt;</dd>" in sheet.text
