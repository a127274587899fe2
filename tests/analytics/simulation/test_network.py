import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from analytics.farm import TEN_MINUTES
from analytics.simulation.heating import CAPACITY, CONDUCTANCE, PARTS, ROW, respond


def test_the_filters_agree_with_integrating_the_heat_equation():
    rng = np.random.default_rng(0)
    heat, ambient = rng.uniform(0, 5, (len(PARTS), 12)), rng.uniform(0, 20, 12)
    solved = respond(heat, ambient, TEN_MINUTES)

    def warming(_, temperature, kw, outside):
        return (kw - CONDUCTANCE @ (temperature - outside)) / CAPACITY

    state = ambient[0] + np.linalg.solve(CONDUCTANCE, heat[:, 0])
    for sample in range(12):
        inputs = (heat[:, sample], ambient[sample])
        state = solve_ivp(warming, (0, 10), state, args=inputs, rtol=1e-8).y[:, -1]
        np.testing.assert_allclose(solved[:, sample], state, atol=1e-3)


def test_a_main_bearing_takes_hours_to_warm_and_a_converter_minutes():
    def share_reached(part, minutes):
        heat = np.zeros((len(PARTS), 3000))
        heat[ROW[part], 1:] = 1
        rise = respond(heat, np.zeros(3000), pd.Timedelta(minutes=1))[ROW[part]]
        return rise[minutes] / rise[-1]

    assert share_reached("igbt", 60) > 0.9
    assert share_reached("main_bearing", 60) < 0.3
    assert share_reached("main_bearing", 720) > 0.9
