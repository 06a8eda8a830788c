"""Patterns that turn, dip, tilt and stretch."""

import logging

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import ndimage
from support import LONG, image_of, smooth, unlike

import geowave_plugin as gw
from geowave_plugin.patterns.rotation import _matrix

SHAPE = (140, 120)
X = np.indices(SHAPE)[0]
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


@pytest.fixture(scope="module")
def image():
    return gw.datasets.channels((180, 180))


def maps(training, count=6, **options):
    result = gw.wavesim(gw.grid(SHAPE), training, n_realisations=count, seed=1, **options)
    return gw.realisations(result)[..., 0]


@pytest.fixture(scope="module")
def plain(image):
    return maps(image, 16)


def heading(simulated, window):
    """Degrees clockwise from x along which the bodies run, from the structure tensor."""
    gx, gy = np.gradient(ndimage.gaussian_filter(simulated.astype(float), (0, 2, 2)), axis=(1, 2))
    cross = (gx * gy)[:, window].mean()
    difference = (gy**2 - gx**2)[:, window].mean()
    return np.degrees(np.arctan2(2 * cross, difference)) / 2


@LONG
def test_channels_follow_a_turning_field(image, plain):
    turn = (X / 139 - 0.5) * 100
    simulated = maps(image, 24, rotation=turn)
    strips = [strip == X // 20 for strip in range(7)]
    held = [abs(heading(simulated, strip) - turn[strip].mean()) for strip in strips]
    free = [abs(heading(plain, strip) - turn[strip].mean()) for strip in strips]
    assert max(held) < 10 < np.mean(free)
    bodies = [ndimage.label(member)[1] for member in simulated]
    plain_bodies = [ndimage.label(member)[1] for member in plain]
    assert np.mean(bodies) < 2 * np.mean(plain_bodies)


def test_rotation_in_3d_is_about_z_and_true_on_oblong_cells():
    image = image_of((smooth((60, 120, 12), (5, 2, 1.5)) > 0.3).astype(int), spacing=(2, 1, 1))
    result = gw.wavesim(gw.grid((40, 80, 8), spacing=(2, 1, 1)), image, rotation=35, n_realisations=3, seed=1)
    layers = np.repeat(np.moveaxis(gw.realisations(result), 3, 1).reshape(-1, 40, 80), 2, axis=1)
    assert heading(layers, np.ones((80, 80), bool)) == pytest.approx(35, abs=6)


def test_stretch_scales_patterns_locally_or_by_axis(image, plain):
    simulated = maps(image, stretch=np.where(X < 70, 0.7, 1.4))
    assert unlike(simulated[:, :60], 2) / unlike(simulated[:, 80:], 2) == pytest.approx(2, rel=0.2)
    taller = maps(image, stretch=(1, 1.5))
    assert unlike(plain, 2) / unlike(taller, 2) == pytest.approx(1.5, rel=0.15)
    assert unlike(plain, 1) / unlike(taller, 1) == pytest.approx(1, rel=0.2)


def test_another_cell_size_is_noted_and_can_be_resampled(image, plain, caplog):
    section = gw.grid((140, 1, 120), spacing=(1, 7, 2))
    with caplog.at_level(logging.INFO, "geowave"):
        resampled = gw.wavesim(section, image, resample=True, n_realisations=4, seed=1)
        silent = gw.wavesim(section, image, resample=False, seed=1)
        assert not caplog.text
        gw.wavesim(section, image)
    assert "cells are 1 x 1 and the grid's 1 x 2" in caplog.text
    assert np.array_equal(gw.realisations(silent)[0, :, 0], plain[0])
    assert unlike(gw.realisations(resampled), 3) / unlike(plain, 2) == pytest.approx(2, rel=0.2)
