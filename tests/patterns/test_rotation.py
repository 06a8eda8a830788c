"""Patterns that dip and tilt."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import ndimage
from support import smooth

import geowave_plugin as gw
from geowave_plugin.patterns.rotation import _matrix

RODS = (smooth((44, 44, 44), (1.5, 7, 1.5)) > 0.4).astype(int)


def long_axis(bodies):
    """The direction in which they change least, from the structure tensor."""
    gradients = np.gradient(ndimage.gaussian_filter(bodies.astype(float), (0, 1, 1, 1)), axis=(1, 2, 3))
    return np.linalg.eigh(np.cov(np.reshape(gradients, (3, -1))))[1][:, 0]


@given(st.tuples(*[st.integers(-180, 180)] * 3))
def test_the_angles_are_those_of_a_variogram(angles):
    minor, major, third = _matrix((9, 9, 9), angles, np.ones(3), np.ones(3)).T
    model = gw.Variogram(gw.Spherical(1, (30, 20, 10), angles))
    np.testing.assert_allclose(model(np.array([15 * major, 10 * minor, 5 * third])), 0.6875, 1e-6)


def test_rods_plunge_as_a_cell_array_says():
    grid = gw.grid((56, 28, 28))
    grid["dip"] = np.where(np.arange(grid.n_cells) % 56 < 28, -40.0, 20.0)
    result = gw.wavesim(grid, RODS, rotation=(90, "dip"), n_realisations=2, seed=1)
    assert gw.record(result)["options"]["rotation"] == [90, "dip"]
    for half, dip in zip(np.split(gw.realisations(result), 2, axis=1), np.radians([-40, 20]), strict=True):
        assert abs(long_axis(half) @ [np.cos(dip), 0, np.sin(dip)]) > np.cos(np.radians(12))


def test_one_angle_is_an_azimuth():
    one, three = (gw.wavesim(gw.grid((12, 12, 8)), RODS[:24, :24, :16], rotation=r, seed=1) for r in (30, (30, 0, 0)))
    np.testing.assert_array_equal(one["value_0000"], three["value_0000"])


@pytest.mark.parametrize(("rotation", "words"), [((0, 30), "image is 2D"), ((0, np.nan), "azimuth, dip, tilt")])
def test_bad_angles_are_named(channels, rotation, words):
    with pytest.raises(gw.InputError, match=words):
        gw.wavesim(gw.grid((9, 9)), channels, rotation=rotation)
