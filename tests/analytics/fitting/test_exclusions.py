"""Days that cannot be left out of training."""

import pytest

import windwatch as ww
from analytics.store.records.events import read_exclusions
from tests.frames import OIL, POWER, running


@pytest.mark.parametrize(
    ("first", "last", "remedy"),
    [
        ("2014-01-01", "2014-01-02", "Choose days from 2024-01-01"),
        ("2024-01-01", "2124-01-02", "Check the year"),
        ("2024-01-02", "2024-01-01", "Swap the dates"),
        ("2024-01-01", "2024-01-02", "left out already"),
    ],
)
def test_an_impossible_exclusion_is_refused(workspace, first, last, remedy):
    ww.import_frames(workspace, "farm", [("A", running(3))], signals=(POWER, OIL))
    ww.exclude(workspace, "farm", "2024-01-01", "2024-01-02", reason="Noise test")
    with pytest.raises(ww.WindwatchError, match=remedy):
        ww.exclude(workspace, "farm", first, last)
    assert len(read_exclusions(workspace.farm("farm"))) == 1
