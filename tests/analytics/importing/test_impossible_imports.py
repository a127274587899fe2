"""Impossible ratings and events are refused, and undoing an import loses no case note."""

import pandas as pd
import pytest

import windwatch as ww
from analytics.evaluation.records import read_studies
from analytics.store.records.description import load_farm
from tests.frames import OIL, POWER, running

NOON = pd.Timestamp("2024-01-02 12:00", tz="UTC")


@pytest.mark.parametrize(("rated_kw", "cause"), [(2, "often makes"), (33_000, "makes at most")])
def test_a_rating_that_the_data_contradicts_is_refused(analysed, rated_kw, cause):
    with pytest.raises(ww.WindwatchError, match=cause):
        ww.describe_turbines(analysed, "coast", [ww.Turbine("T01", rated_kw=rated_kw)])


@pytest.mark.parametrize(
    ("entry", "remedy"),
    [
        ({"turbines": [ww.Turbine("A", rated_kw=-5)]}, "Give kilowatts"),
        ({"events": [ww.Event("A", "gearbox", NOON, end=NOON.normalize())]}, "Swap its times"),
    ],
)
def test_frames_bring_no_impossible_entry(workspace, entry, remedy):
    with pytest.raises(ww.WindwatchError, match=remedy):
        ww.import_frames(workspace, "farm", [("A", running(3))], signals=(POWER, OIL), **entry)
    assert workspace.farm_names() == []


def test_a_case_note_outlives_the_import_of_its_failure(workspace):
    ww.import_frames(workspace, "farm", [("A", running(3))], signals=(POWER, OIL))
    failures = [ww.Event("A", part, NOON) for part in ("gearbox", "hub")]
    wrong = ww.import_frames(workspace, "farm", [("A", running(4))], events=failures)
    store = workspace.farm("farm")
    ww.save_study(workspace, "farm", load_farm(store).events[0].id, ww.Study(notes="Metal"))

    assert "Case notes" in " ".join(ww.undo_import(workspace, "farm", wrong.import_id))
    [kept] = load_farm(store).events
    assert (kept.component, kept.kind) == ("gearbox", ww.EventKind.MARKED)
    assert read_studies(store)[kept.id].notes == "Metal"
