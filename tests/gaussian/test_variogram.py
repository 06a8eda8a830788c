import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import ensemble_of, smooth

import geowave_plugin as gw

KINDS = [gw.Spherical, gw.Exponential, gw.Gaussian]


@pytest.mark.parametrize(
    ("kind", "half", "whole"),
    [(gw.Spherical, 0.6875, 1), (gw.Exponential, 0.7769, 0.9502), (gw.Gaussian, 0.5276, 0.9502)],
)
def test_practical_ranges_with_the_major_axis_east(kind, half, whole):
    model = gw.Variogram(kind(sill=2, ranges=(60, 30, 10), angles=(90, 0, 0)), nugget=0.5)
    lags = [(0, 0, 0), (30, 0, 0), (60, 0, 0), (0, 30, 0), (0, 0, 10)]
    assert model(lags) == pytest.approx([0, 0.5 + 2 * half, *[0.5 + 2 * whole] * 3], abs=2e-4)
    assert model.sill == 2.5


def test_a_negative_dip_points_down():
    model = gw.Variogram(gw.Spherical(1, (100, 1, 1), (0, -45)))
    assert model([(0, 5, -5), (0, 5, 5)]) == pytest.approx([0.106, 1], abs=1e-3)


def test_zonal_and_power_structures():
    assert gw.Variogram(gw.Spherical(1, (np.inf, np.inf, 4)))([(1e6, 1e6, 0), (0, 0, 4)]).tolist() == [0, 1]
    power = gw.Variogram(gw.Power(slope=3, exponent=1.5, ranges=(8, 2)))
    assert (power([(0, 4, 0), (1, 0, 0)]).tolist(), power.sill) == ([24, 24], np.inf)


@given(st.sampled_from(KINDS), st.tuples(*[st.floats(0.1, 100)] * 3), st.tuples(*[st.floats(-360, 360)] * 3))
def test_any_model_is_a_valid_covariance(kind, ranges, angles):
    model = pickle.loads(pickle.dumps(gw.Variogram(kind(1, ranges, angles), gw.Exponential(0.5, 3))))
    points = np.random.default_rng(0).uniform(0, 20, (30, 3))
    covariance = model.sill - model(points[:, None] - points)
    np.testing.assert_allclose(covariance, covariance.T)
    assert np.linalg.eigvalsh(covariance).min() > 0


def test_validation_tells_the_right_model_from_the_wrong():
    fields = ensemble_of([smooth((150, 150), (4, 2), seed) for seed in range(5)], spacing=10)
    ranges = np.sqrt(12) * 10 * np.array([4, 2])  # of white noise blurred over so many cells
    right, turned = (
        gw.validate(fields, variogram=gw.Variogram(gw.Gaussian(1, ranges, azimuth))).numbers["mae"]
        for azimuth in (90, 0)
    )
    assert right < 0.08 < 0.3 < turned


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gw.Spherical(0, 10), "sill must be"),
        (lambda: gw.Spherical(1, (10, np.nan)), "ranges must be positive"),
        (lambda: gw.Spherical(1, np.inf), "at least one finite"),
        (lambda: gw.Spherical(1, (1, 2, 3, 4)), "one, two or three"),
        (lambda: gw.Gaussian(1, 10, "north"), "angles must be"),
        (lambda: gw.Power(1, 2), "below 2"),
        (lambda: gw.Variogram(), "no structure"),
        (lambda: gw.Variogram(0.1), "A structure is"),
        (lambda: gw.Variogram(nugget=1)([1, 2]), r"not \(2,\)"),
    ],
)
def test_bad_models_are_named(make, message):
    with pytest.raises(gw.InputError, match=message):
        make()
