import numpy as np
import pandas as pd
import pytest

from analytics.errors import WindwatchError
from analytics.farm import Role, Signal
from analytics.reports.jobs.exploring import Series, Window, difference, during, paired
from tests.frames import OIL, POWER, farm_of, running


def test_a_difference_is_in_one_unit_and_can_leave_out_standstill():
    a, b = running(1), running(1)
    a[OIL.name], b[OIL.name], b["hot"] = 60.0, 50.0, 122.0  # 122 °F is 50 °C
    a["hot"] = np.nan
    b.loc[b.index[:6], POWER.name] = 0
    hot = Signal("hot", Role.TEMPERATURE, unit="°F")
    farm = farm_of({"A": a, "B": b}, (POWER, OIL, hot))
    two, window = (Series("A", OIL), Series("B", hot)), Window(a.index[0], a.index[10])
    apart = difference(paired(farm, *two, window, producing=True), *two)
    np.testing.assert_allclose(apart, [np.nan] * 6 + [10] * 4)
    with pytest.raises(WindwatchError, match="°C and kW"):
        difference(apart.to_frame(), two[0], Series("A", POWER))


def test_directions_differ_by_the_shorter_way_round():
    heading = Series("A", Signal("heading", Role.ANGLE, unit="°"))
    pair = pd.DataFrame({"first": [355, 5, 90], "second": [5, 355, 80]})
    assert difference(pair, heading, heading).tolist() == [-10, 10, 10]


def test_stops_that_overlap_cover_their_samples_once():
    times = running(1).index[:8]
    stops = pd.DataFrame({"start": times[[1, 2, 6]], "end": times[[4, 3, 7]]})
    assert np.flatnonzero(during(times, stops)).tolist() == [1, 2, 3, 6]
    assert not during(times, stops[:0]).any()
