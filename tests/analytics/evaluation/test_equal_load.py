import numpy as np
import pytest

import analytics.api as ww
from analytics.farm import Role, Signal
from analytics.workflows.queries.investigation import rank_at_equal_load
from tests.frames import OIL, POWER, running

AIR = Signal("air", Role.AMBIENT_TEMPERATURE, unit="°C")


def turbine(seed, lowest_load=0.1, offset=0, outdoors=10):
    rng, rows = np.random.default_rng(seed), running(20)
    load = rng.uniform(lowest_load, 1, len(rows) // 36).repeat(36)
    air = outdoors + rng.normal(0, 3, len(rows) // 72).repeat(72) + rng.normal(0, 0.01, len(rows))
    oil = 30 + 0.6 * air + 10 * load + 25 * load**2 + offset + rng.normal(0, 0.3, len(rows))
    return rows.assign(power=2000 * load, air=air, oil=oil)


def ranked(workspace, turbines, signals):
    frames = [(name, rows[[each.name for each in signals]]) for name, rows in turbines.items()]
    rated = [ww.Turbine(name, rated_kw=2000) for name in turbines]
    ww.import_frames(workspace, "farm", frames, signals=signals, turbines=rated)
    results = ww.analyze(workspace, "farm")
    return rank_at_equal_load(results, "oil", results.farm.span)


def test_a_hot_turbine_is_told_from_a_busy_one_and_from_one_in_warm_air(workspace):
    turbines = {
        "busy": turbine(0, lowest_load=0.7),
        "hot": turbine(1, offset=9),
        "warm": turbine(2, outdoors=30),
        "plain": turbine(3),
        "idle": turbine(4).assign(power=100),
    }
    table = ranked(workspace, turbines, (POWER, OIL, AIR))
    for column in table:
        expected = {"hot": 9, "busy": 0, "warm": 0, "plain": 0}
        assert table[column].to_dict() == pytest.approx(expected, abs=0.2)


def test_it_needs_no_outdoor_temperature(workspace):
    turbines = {"A": turbine(0), "B": turbine(1, offset=9), "C": turbine(2)}
    assert ranked(workspace, turbines, (POWER, OIL))["period"]["B"] == pytest.approx(9, abs=0.7)
