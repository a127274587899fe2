"""What a save of thresholds sets, what its undo leaves, and which entries are refused."""

import json
import math
import shutil

import pandas as pd
import pytest

import windwatch as ww
from analytics.alarms.records import topic
from analytics.alarms.thresholds import Setting
from analytics.evaluation.jobs.tuning import threshold_history
from tests.dashboard.pressing import press
from tests.farms import OIL

PAGE = f"/farm/hill/thresholds?turbine=T01&signal={OIL}"


def save(value, **more):
    return lambda w: ww.save_threshold(w, "hill", OIL, value, reason="Why", **more)


def farm_wide(**least):
    return lambda w: ww.tune(w, "hill", None, reason="Why", **least)


def on_the_page(workspace, model="thermal", **choice):
    """As the browser does, this sends the saved threshold along if the line was not moved."""
    saved = ww.load_results(workspace, "hill", model).settings(OIL)["T01"].value
    choice = {"all": False, "values": {"T01": choice.get("value", saved)}, **choice}
    fields = {"signal": OIL, "turbine": "T01", "reason": "Why", "choice": json.dumps(choice)}
    return press(workspace, f"{PAGE}&model={model}", "threshold", "save", fields)


def in_force(workspace):
    results = ww.load_results(workspace, "hill")
    return {signal: results.settings(signal) for signal in results.signals}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (save(7), farm_wide(least_days=3)),
        (save(7, turbine="T04"), farm_wide(least_size=2)),
        (farm_wide(least_days=3), save(7)),
        (save(7, least_days=3), farm_wide(least_days=3)),
        (save(7), lambda w: on_the_page(w, days=4)),
        (save(7), lambda w: on_the_page(w, value=7, days=4)),
    ],
)
def test_an_undo_leaves_what_would_have_been_there_without_the_save(
    analysed, tmp_path, first, second
):
    without = ww.Workspace(shutil.copytree(analysed.folder, tmp_path / "without"))
    second(without)
    first(analysed)
    second(analysed)
    ww.undo_thresholds(analysed, "hill", 1)
    assert in_force(analysed) == in_force(without)
    later, undone = threshold_history(ww.load_results(analysed, "hill"))
    assert (later.in_force, undone.in_force, undone.changes[0].undone_by) == (True, False, "local")


def as_released(workspace, *steps):
    """Stores each save, or the undo of the save of a number, a minute apart as format 4 did."""
    farm = workspace.farm("hill").id
    with workspace.database.transaction() as connection:
        for number, step in enumerate(steps, 1):
            time = (pd.Timestamp("2025-01-01", tz="UTC") + pd.Timedelta(minutes=number)).isoformat()
            connection.execute(
                "INSERT INTO changes (farm, topic, actor, time) VALUES (?, ?, 'me', ?)",
                (farm, topic("thermal", OIL), time),
            )
            if isinstance(step, int):
                connection.execute("UPDATE thresholds SET undone_by = 'me' WHERE save = ?", (step,))
                continue
            connection.execute(
                "INSERT INTO thresholds (farm, model, model_version, signal, turbine, unit, reason,"
                " tuned_until, actor, time, save, value, least_size, least_days) VALUES"
                " (?, 'thermal', 1, ?, '', 'spreads', 'Why', '2024-08-27', 'me', ?, ?, ?, ?, ?)",
                (farm, OIL, time, number, *step),
            )
        connection.execute("INSERT INTO unfinished_upgrades VALUES (?)", (farm,))
    ww.Workspace(workspace.folder)


@pytest.mark.parametrize(
    ("steps", "left"),
    [
        ([Setting(7), Setting(7, 0, 3)], Setting(7, 0, 3)),
        ([Setting(7), Setting(7, 0, 3), 1], Setting(None, 0, 3)),
        ([Setting(None, 0, 3), Setting(7, 0, 3), 1], Setting(7)),
        ([Setting(7), 1, Setting(7, 0, 3)], Setting(7, 0, 3)),  # typed again after the undo
        ([Setting(7), Setting(7), 1], Setting(7)),  # confirmed
    ],
)
def test_saves_of_format_4_are_undone_too(analysed, steps, left):
    as_released(analysed, *steps)
    assert set(in_force(analysed)[OIL].values()) == {left}


def test_impossible_entries_are_refused_and_nothing_is_saved(analysed):
    wrong = [
        *(save(value) for value in (-5, -0.1, math.nan, math.inf, 1e30, "high", {"T01": -5})),
        *(save(3, least_size=size) for size in (-1, math.nan, 1e6, "4")),
        *(farm_wide(least_size=size) for size in (math.inf, 1e6)),
        *(farm_wide(least_days=days) for days in (-1, 2.5, 61, math.nan, "3")),
        *(lambda w, b=budget: ww.tune(w, "hill", b, reason="Why") for budget in (-1, 1e9, "2")),
        lambda w: on_the_page(w, value=-5),
    ]
    for attempt in wrong:
        with pytest.raises(ww.WindwatchError, match=r"cannot be .* Give "):
            attempt(analysed)
    assert not ww.load_results(analysed, "hill").history


def test_a_limit_may_alarm_some_degrees_early_but_not_on_every_day(analysed):
    limit = {"farm": "hill", "signal": f"{OIL} (limit)", "model": "condition", "reason": "Early"}
    after = ww.save_threshold(analysed, value=-5, **limit).after
    assert set(after.threshold(limit["signal"])) == {-5}
    with pytest.raises(ww.WindwatchError, match="every day"):
        ww.save_threshold(analysed, value=-500, **limit)


def test_a_save_says_what_it_applies_to(analysed):
    assert "every page and export" in on_the_page(analysed, value=4).message
    ww.analyze(analysed, "hill", "tsi", train_end="2024-01-31", settings={"inputs": 1})
    said = on_the_page(analysed, "tsi", value=4).message
    assert "every page" not in said and "tsi is not in use" in said

    save(5)(analysed)
    said = press(analysed, PAGE, "undo-thresholds", "1").message
    assert "no threshold changes" in said
