import numpy as np
import pytest
from scipy import stats
from support import LONG, flat, image_of, points_of

import geowave_plugin as gw
from geowave_plugin.gaussian.notation import describe
from geowave_plugin.gaussian.variogram import principal_axes
from geowave_plugin.gaussian.variography.least_squares import indicator_variogram

GRID = gw.grid((40, 40, 30), spacing=10)


@pytest.fixture(scope="module")
def field():
    return gw.fftsim(gw.grid((400, 400)), "0.4 nugget + 1.6 spherical(24, 8; 60)", seed=1)


def normal_of(model):
    return principal_axes(max(model.structures, key=lambda structure: structure.sill).angles)[2]


def holes_through(values, count):
    cells = (np.random.default_rng(1).choice(1600, count, replace=False)[:, None] + 1600 * np.arange(30)).ravel()
    return points_of(GRID.cell_centers().points[cells], values[cells], "cu")


def test_a_fit_finds_the_model_of_a_field(field, tmp_path):
    model = gw.fit_variogram(field, plot=tmp_path / "fit.svg")
    assert describe(model) in (tmp_path / "fit.svg").read_text()
    (structure,) = model.structures
    assert isinstance(structure, gw.Spherical)
    assert (model.nugget, structure.sill, *structure.ranges[:2], structure.angles[0]) == pytest.approx(
        (0.4, 1.6, 24, 8, 60), rel=0.15
    )


def test_a_fit_keeps_what_is_fixed(field):
    model = gw.fit_variogram(
        gw.experimental_variogram(field), structures=["gaussian", "exponential"], nugget=0.3, sill=2, anisotropic=False
    )
    assert [type(structure) for structure in model.structures] == [gw.Gaussian, gw.Exponential]
    assert (model.nugget, model.sill) == pytest.approx((0.3, 2), rel=1e-3)
    assert len(set(model.structures[0].ranges)) == 1


def test_a_fit_to_drillholes_finds_the_vertical_range():
    cells = gw.fftsim(gw.grid((60, 60, 60), spacing=(10, 10, 1)), "1 spherical(150, 150, 8)", seed=1).cell_centers()
    holes = cells.extract_points((cells.points[:, :2] % 50 == 25).all(axis=1))
    ranges = gw.fit_variogram(holes, "value_0000", structures="spherical").structures[0].ranges
    assert ranges == pytest.approx((150, 150, 8), rel=0.25)


def test_the_indicator_variogram_of_a_gaussian_field():
    both = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf([stats.norm.ppf(0.25)] * 2)
    assert indicator_variogram(np.array(0.6), 0.25) == pytest.approx(0.25 - both, abs=1e-4)


@LONG
def test_the_bigaussian_check_tells_connected_highs_from_a_gaussian_field():
    field = gw.fftsim(gw.grid((300, 300)), "1 gaussian(15)", seed=1)
    ridges = image_of(-np.abs(gw.realisations(field)[0]))
    sound, odd = (
        gw.check_bigaussian(dataset, gw.fit_variogram(dataset, normal_score=True, structures="gaussian"), n_lags=6)
        for dataset in (field, ridges)
    )
    assert max(sound.numbers["bigaussian_error"].values()) < 0.1
    assert max(odd.numbers["bigaussian_error"].values()) > 0.15
    assert len(odd.figures()["Indicator variograms"].axes) == 3


def test_least_squares_takes_curves_and_more_structures():
    field = gw.fftsim(gw.grid((150, 150)), "1 spherical(12)", seed=1)
    assert len(gw.fit_variogram(field, structures=["spherical"] * 3).structures) == 3
    assert gw.fit_variogram(field, method="least_squares").structures[0].ranges[0] == pytest.approx(12, rel=0.2)
    with pytest.raises(gw.InputError, match="method='least_squares'"):
        gw.fit_variogram(gw.experimental_variogram(field), method="likelihood")


def test_upright_holes_give_the_dip_whatever_the_mean(tmp_path):
    truth = flat(gw.fftsim(GRID, "0.1 nugget + 0.9 spherical(200, 120, 30; 243, -66, 0)", seed=1))[0]
    model = gw.fit_variogram(holes_through(1000 + 3 * truth, 80), plot=tmp_path / "fit.svg")
    assert abs(normal_of(model) @ principal_axes((243, -66, 0))[2]) > np.cos(np.radians(5))
    assert (model.nugget, model.sill) == pytest.approx((0.9, 9), rel=0.3)
    drawn = (tmp_path / "fit.svg").read_text()
    assert [words in drawn for words in ("major axis", "third axis", "down the holes")] == [True] * 3


@LONG
def test_two_scales_give_two_structures():
    field = gw.fftsim(gw.grid((300, 300)), "0.5 spherical(4) + 0.5 spherical(50)", seed=1)
    assert [structure.ranges[0] for structure in gw.fit_variogram(field).structures] == pytest.approx([4, 50], rel=0.3)


def test_the_fit_does_not_depend_on_the_order_of_the_rows():
    data = holes_through(flat(gw.fftsim(GRID, "1 spherical(90)", seed=1))[0], 10)
    assert gw.fit_variogram(data) == gw.fit_variogram(points_of(data.points[::-1], data["cu"][::-1], "cu"))


def test_a_fit_that_misses_the_curves_warns():
    data = holes_through(flat(gw.fftsim(GRID, "1 spherical(900, 900, 20)", seed=1))[0], 60)
    gw.fit_variogram(data)
    with pytest.warns(gw.DataWarning, match="misses the data"):
        gw.fit_variogram(data, nugget=0.9, sill=1)
