import numpy as np
import pytest

from analytics.operation.curves import binned, normalised_wind, relative_density


def test_bins_worked_by_hand():
    wind = np.array([4.8, 5.0, 5.2, 5.3, 5.5, 5.7, 9.0, 9.1, np.nan])
    power = np.array([100, 120, 200, 150, 180, 210, 900, 950, 5.0])
    curve = binned(wind, power, 0.5)
    assert (curve.x, curve.y) == ((5.0, 5.5), (140, 180))  # two samples make no bin
    assert binned(wind, power, 0.5, robust=True).y == (120, 180)
    np.testing.assert_allclose(curve(np.array([5.25, 6])), [160, np.nan])
    assert curve(np.array([6.0]), extend=True) == [180]
    assert binned(wind[:3], power[:3], 0.5) is None


def test_cold_air_counts_as_more_wind():
    density = relative_density(np.array([15, -10, np.nan]))
    assert normalised_wind(np.full(3, 10.0), density) == pytest.approx([10, 10.307, 10], abs=1e-3)
