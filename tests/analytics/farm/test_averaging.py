import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.farm import Angle, Period, Role, Signal
from analytics.farm.names.angles import angle_named
from tests.frames import OIL, farm_of

HEADING = Signal("heading", Role.ANGLE, unit="°", angle=Angle.NACELLE_DIRECTION)


def first_step(signal, samples):
    times = pd.date_range("2024-01-01", periods=len(samples), freq="1s", tz="UTC", unit="us")
    rows = pd.DataFrame({signal.name: samples}, times, dtype=float)
    farm = farm_of({"A": rows}, [signal], sampling=pd.Timedelta("1s"))
    return farm.read("A", [signal.name]).iloc[0, 0]


@pytest.mark.parametrize(
    ("signal", "samples", "mean"),
    [
        (HEADING, [350, 10], 0),
        (HEADING, [340, 350, np.nan], 345),
        (HEADING, [-170, 150], 170),
        (HEADING, [-8, 2], -3),
        (OIL, [50, 850, 52], 51),
        (OIL, [850, 850], 850),  # for the filter of impossible values to count
    ],
)
def test_fast_samples_are_averaged_as_what_they_are(signal, samples, mean):
    assert first_step(signal, samples) == pytest.approx(mean)


@given(st.lists(st.floats(0, 60), min_size=2, max_size=9), st.floats(0, 360))
def test_turning_every_sample_turns_their_mean(samples, turn):
    turned = first_step(HEADING, (np.array(samples) + turn) % 360)
    assert (turned - first_step(HEADING, samples) - turn + 180) % 360 == pytest.approx(180)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("Amb_WindDir_Abs_Avg", Angle.WIND_DIRECTION),
        ("Windrichtung", Angle.WIND_DIRECTION),
        ("Amb_WindDir_Relative_Avg", Angle.VANE),
        ("Va_avg", Angle.VANE),
        ("Yaw error", Angle.VANE),
        ("Nacelle position (°)", Angle.NACELLE_DIRECTION),
        ("Yaw cable twist", Angle.OTHER),
    ],
)
def test_angles_are_told_apart_by_name(name, kind):
    assert angle_named(name) is kind


@pytest.mark.parametrize(
    ("sampling", "step"), [("13min", "15min"), ("7201s", "2h"), ("3h", "3h"), ("7D", "1D")]
)
def test_the_step_divides_a_day(sampling, step):
    rows = pd.DataFrame(
        {"x": 1.0}, pd.date_range("2024-01-01", periods=300, freq=sampling, tz="UTC")
    )
    farm = farm_of({"A": rows}, [Signal("x")], sampling=pd.Timedelta(sampling))
    whole, day = farm.read("A", ["x"]), farm.read("A", ["x"], Period.ending(farm.span.last, 1))
    assert farm.step == pd.Timedelta(step) and day.equals(whole.tail(len(day)))
