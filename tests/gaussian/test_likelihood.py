import numpy as np
import pytest
from scipy import stats
from support import flat, lags_between, points_of

import geowave_plugin as gw
from geowave_plugin.gaussian.likelihood.conditioning_sets import earlier_neighbours
from geowave_plugin.gaussian.likelihood.family import coefficients_of
from geowave_plugin.gaussian.likelihood.vecchia import UNBOUNDED, evaluate, with_hole_effect
from geowave_plugin.gaussian.notation import as_variogram
from geowave_plugin.gaussian.variogram import principal_axes

MODEL = as_variogram("0.1 nugget + 0.4 spherical(5, 3, 2; 30, -20, 10) + 0.5 gaussian(8)")
RANDOM = np.random.default_rng(0)
POINTS = RANDOM.uniform(0, 6, (9, 3))
VALUES = RANDOM.normal(size=9)
GRID = gw.grid((40, 40, 30), spacing=10)


def terms(bounds, count=9, nudge=0.0):
    kinds, coefficients = coefficients_of(MODEL)
    members = earlier_neighbours(POINTS, np.arange(count), 8)
    return evaluate(POINTS, np.arange(9) // 3, members, bounds, kinds, with_hole_effect(coefficients, 0.0) + nudge)


def normal_of(model):
    return principal_axes(max(model.structures, key=lambda structure: structure.sill).angles)[2]


def holes_through(values, count):
    cells = (np.random.default_rng(1).choice(1600, count, replace=False)[:, None] + 1600 * np.arange(30)).ravel()
    return points_of(GRID.cell_centers().points[cells], values[cells], "cu")


def test_with_every_earlier_neighbour_the_likelihood_is_exact():
    law = stats.multivariate_normal(cov=1 - MODEL(lags_between(POINTS, POINTS)))
    log_likelihood = [terms((values, values)).log_likelihood.sum() for values in (VALUES, 0 * VALUES)]
    assert log_likelihood[0] - log_likelihood[1] == pytest.approx(law.logpdf(VALUES) - law.logpdf(0 * VALUES))


def test_the_chance_of_intervals_is_nearly_exact():
    law = stats.multivariate_normal(cov=1 - MODEL(lags_between(POINTS[:5], POINTS[:5])), seed=0)
    log_likelihood = terms((np.full(9, -UNBOUNDED), VALUES), 5).log_likelihood.sum()
    assert log_likelihood == pytest.approx(np.log(law.cdf(VALUES[:5])), abs=0.03)


@pytest.mark.parametrize("width", [0.0, 0.8])
def test_the_gradient_is_that_of_the_likelihood(width):
    bounds = VALUES, VALUES + width
    slopes = terms(bounds).by_coefficient.sum(axis=0)
    steps = 1e-6 * np.eye(slopes.size)
    ups, downs = (
        np.array([terms(bounds, nudge=sign * step).log_likelihood.sum() for step in steps]) for sign in (1, -1)
    )
    assert slopes == pytest.approx((ups - downs) / 2e-6, rel=1e-3, abs=1e-3)


def test_upright_holes_give_the_dip_whatever_the_mean(tmp_path):
    truth = flat(gw.fftsim(GRID, "0.1 nugget + 0.9 spherical(200, 120, 30; 243, -66, 0)", seed=1))[0]
    model = gw.fit_variogram(holes_through(1000 + 3 * truth, 80), plot=tmp_path / "fit.svg")
    assert abs(normal_of(model) @ principal_axes((243, -66, 0))[2]) > np.cos(np.radians(5))
    assert (model.nugget, model.sill) == pytest.approx((0.9, 9), rel=0.3)
    drawn = (tmp_path / "fit.svg").read_text()
    assert [words in drawn for words in ("major axis", "third axis", "down the holes")] == [True] * 3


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


def test_least_squares_takes_curves_and_more_structures():
    field = gw.fftsim(gw.grid((150, 150)), "1 spherical(12)", seed=1)
    assert len(gw.fit_variogram(field, structures=["spherical"] * 3).structures) == 3
    assert gw.fit_variogram(field, method="least_squares").structures[0].ranges[0] == pytest.approx(12, rel=0.2)
    with pytest.raises(gw.InputError, match="method='least_squares'"):
        gw.fit_variogram(gw.experimental_variogram(field), method="likelihood")


@pytest.mark.parametrize("method", [gw.dwsim, gw.sgsim])
def test_rock_codes_given_to_a_grade_simulator_warn(method):
    grid = gw.grid((30, 1))
    points = grid.cell_centers().points
    codes = np.arange(30) // 10
    with pytest.warns(gw.DataWarning, match=r"rock codes \(0, 1, 2\).*use pgsim"):
        method(grid, "1 spherical(5)", data=points_of(points, codes))
    method(grid, "1 spherical(5)", data=points_of(points, np.arange(30)))  # whole numbers, as ppm are
    with pytest.raises(gw.InputError, match="use pgsim"):
        method(grid, "1 spherical(5)", data=points_of(points[:2], ["sand", "clay"]))
