"""An outdoor sensor that was off for a part of training must not spoil the thermal model."""

from dataclasses import replace
from datetime import date

import pytest

from analytics.detectors.registry import make_detector
from analytics.farm import Period, Role
from analytics.simulation import KESTREL, Scenario, build_farm

TRAINING = Period(date(2024, 1, 1), date(2024, 4, 30))


@pytest.fixture(scope="module")
def farm():
    whole = build_farm(Scenario("air", KESTREL, turbines=3, days=150, seed=11))
    signals = (each for each in whole.signals if each.component in ("", "transformer"))
    return replace(whole, signals=tuple(signals))


def sizes_in_may(farm):
    thermal = make_detector("thermal")
    bank = thermal.detect(thermal.fit(farm, TRAINING), farm)
    return bank[farm.monitored[0].name].size.loc["2024-05", "T01"]


@pytest.mark.parametrize(
    ("first", "last", "error"), [("03", "03", 10), ("02", "04", 10), ("04", "05", -10)]
)
def test_later_days_read_as_with_a_sound_sensor(farm, first, last, error):
    air = farm.main(Role.AMBIENT_TEMPERATURE).name

    def reader(turbine, columns, period):
        rows = farm.reader(turbine, columns, period).astype(float)
        if turbine == "T01" and air in rows:
            rows.loc[f"2024-{first}" : f"2024-{last}", air] += error
        return rows

    change = sizes_in_may(replace(farm, reader=reader)) - sizes_in_may(farm)
    assert change.abs().mean() < 0.5
