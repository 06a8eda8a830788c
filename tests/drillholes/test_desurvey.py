"""Desurveying by minimum curvature."""

import numpy as np
import pandas as pd
from hypothesis import given, strategies as st
from scipy.integrate import cumulative_trapezoid
from scipy.spatial import geometric_slerp

import geowave_plugin as gw
from geowave_plugin.drillholes.desurvey import Trace, headings


def test_a_quarter_circle_is_followed_within_one_interval():
    length = 50 * np.pi
    one = {"hole": ["a"]}
    surveys = pd.DataFrame({"hole": "A ", "depth": [length, 0], "azimuth": 0, "dip": [0, -90]})
    holes = gw.read_drillholes(one | {"x": 0, "y": 0, "z": 0}, one | {"from": 0, "to": length + 5}, surveys)
    np.testing.assert_allclose(holes.points[-1], (0, 105, -100), atol=1e-9)
    middles = (holes.points[:-2] + holes.points[1:-1]) / 2
    np.testing.assert_allclose(np.linalg.norm(middles - (0, 100, 0), axis=1), 100, atol=0.011)


@given(st.lists(st.tuples(st.floats(1, 60), st.floats(0, 360), st.floats(20, 90)), min_size=2, max_size=5))
def test_the_trace_is_the_integral_of_evenly_turning_headings(shots):
    lengths, azimuths, dips = np.transpose(shots)
    depths = np.cumsum([0, *lengths[1:]])
    ways = headings(azimuths, dips)
    point = np.zeros(3)
    for k, length in enumerate(lengths[1:]):
        along = geometric_slerp(ways[k], ways[k + 1], np.linspace(0, 1, 1001))
        walked = point + cumulative_trapezoid(along, dx=length / 1000, axis=0)
        at = Trace(np.zeros(3), depths, ways).at(depths[k] + length * np.array([0.3, 1]))
        np.testing.assert_allclose(at, walked[[299, -1]], atol=1e-3)
        point = walked[-1]
