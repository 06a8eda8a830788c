import gstools
import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, strategies as st
from scipy import stats
from support import image_of, lags_between, points_of, sampled

import geowave_plugin as gw
from geowave_plugin.gaussian.notation import as_variogram, describe
from geowave_plugin.gaussian.variogram_array import gamma_matrix, terms_of
from geowave_plugin.gaussian.variography.least_squares import indicator_variogram

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.uniform(0, 50, (150, 3))
VALUES = RANDOM.normal(100, 2, 150)
DATA = points_of(POINTS, VALUES, "v")
SIZES = st.tuples(*[st.floats(0.5, 1e4)] * 3)
ANGLES = st.tuples(*[st.floats(-360, 360)] * 3)
STRUCTURES = st.one_of(
    *(st.builds(kind, st.floats(1e-6, 1e6), SIZES, ANGLES) for kind in (gw.Spherical, gw.Exponential, gw.Gaussian)),
    st.builds(gw.Power, st.floats(0.1, 9), st.floats(0.1, 1.9), SIZES, ANGLES),
)
MODELS = st.builds(
    lambda structures, nugget: gw.Variogram(*structures, nugget=nugget),
    st.lists(STRUCTURES, min_size=1, max_size=3),
    st.floats(0, 2),
)


@given(MODELS)
def test_a_model_survives_as_text_and_in_kernels(model):
    assert as_variogram(describe(model)) == model
    assert gamma_matrix(terms_of(model), POINTS[:5], POINTS[:9]) == pytest.approx(
        model(lags_between(POINTS[:5], POINTS[:9])), rel=1e-6, abs=1e-9
    )


@given(
    st.text("0123456789.e+-*(),; ", max_size=12),
    st.sampled_from(["nugget", "power", "spherical"]),
    st.text("019.(),;+ inf", max_size=12),
)
def test_any_text_is_a_model_or_is_refused(before, word, after):
    try:
        assert as_variogram(before + word + after).sill > 0
    except gw.InputError:
        return


@pytest.mark.parametrize("text", ["", "spherical(10)", "1 cubic(10)", "1 spherical", "1 nugget +", "1 spherical(a)"])
def test_bad_text_is_shown_an_example(text):
    with pytest.raises(gw.InputError, match="Write it like"):
        as_variogram(text)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_gstools_models(dim):
    geometry = {"dim": dim, "anis": [0.5, 0.2][: dim - 1] or 1, "angles": [0.7, -0.4, 1.1][: dim * (dim - 1) // 2] or 0}
    model = gstools.Spherical(var=2, len_scale=30, nugget=0.1, **geometry) + gstools.Gaussian(len_scale=9, **geometry)
    lags = (POINTS - 25) * (np.arange(3) < dim)
    assert as_variogram(model)(lags) == pytest.approx(model.vario_spatial(lags.T[:dim]))


def test_other_gstools_models_are_refused_by_name():
    with pytest.raises(gw.InputError, match="Matern"):
        as_variogram(gstools.Matern(dim=2))


def test_points_against_every_pair():
    curves = gw.experimental_variogram(
        DATA, lag=6, n_lags=5, directions=[(60, -20)], lag_tolerance=4, angle_tolerance=40, bandwidth=9
    )
    lags = lags_between(POINTS, POINTS)
    unit = np.array([np.sin(np.pi / 3), 0.5, np.tan(np.radians(-20))]) * np.cos(np.radians(20))
    length = np.linalg.norm(lags, axis=-1)
    along = lags @ unit
    inside = (along > np.cos(np.radians(40)) * length) & (length**2 - along**2 <= 81)
    for rank in range(1, 6):
        chosen = inside & (np.abs(length - 6 * rank) <= 4)
        tail, head = VALUES[np.array(np.nonzero(chosen))]
        expected = (
            chosen.sum(),
            length[chosen].mean(),
            np.mean((tail - head) ** 2) / 2,
            np.cov(tail, head, bias=True)[0, 1],
            np.corrcoef(tail, head)[0, 1],
        )
        assert [
            getattr(curves, name)[0, rank] for name in ("pairs", "distance", "gamma", "covariance", "correlogram")
        ] == pytest.approx(expected)


def test_all_directions_against_gstools():
    _, theirs = gstools.vario_estimate(POINTS.T, VALUES, np.arange(2.0, 35, 4))
    assert gw.experimental_variogram(DATA, lag=4, n_lags=8).gamma[0, 1:] == pytest.approx(theirs)


def test_a_grid_is_measured_along_its_own_axes_without_its_gaps():
    values = RANDOM.normal(size=(1, 20, 15))
    values[0, 3:6, 2] = np.nan
    curves = gw.experimental_variogram(image_of(values, spacing=(1, 10, 2), azimuth=30), n_lags=3)
    assert curves.labels == ["azimuth 30", "vertical"]
    assert curves.distance == pytest.approx(np.outer([10, 2], [1, 2, 3]))
    assert curves.gamma[1, 1] == pytest.approx(np.nanmean((values[..., 2:] - values[..., :-2]) ** 2) / 2)


def test_the_surface_of_a_grid_is_that_of_its_cells_as_points():
    image = image_of(RANDOM.normal(size=(12, 1, 9)))
    on_grid, of_points = (gw.variogram_surface(dataset, lag=1, n_lags=3) for dataset in (image, image.cell_centers()))
    assert on_grid.cell_centers().points[-1] == pytest.approx([3, 0, 3])
    assert np.delete(on_grid["gamma"], 24) == pytest.approx(np.delete(of_points["gamma"], 24))


@pytest.fixture(scope="module")
def field():
    return gw.fftsim(gw.grid((400, 400)), "0.4 nugget + 1.6 spherical(24, 8; 60)", seed=1)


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


@pytest.mark.parametrize("measure", ["gamma", "covariance", "correlogram"])
def test_plots_show_the_measure_and_the_model(measure):
    curves = gw.experimental_variogram(DATA, directions="0; 90, 30")
    axes = gw.plot_variogram(curves, "4 spherical(10)", measure=measure).axes[0]
    assert axes.collections[1].get_offsets()[-1, 1] == getattr(curves, measure)[1, -1]
    assert axes.lines[0].get_ydata()[-1] == (4 if measure == "gamma" else 0)
    assert len(gw.plot_variogram(gw.variogram_surface(DATA), measure=measure).axes) == 2


def output_of(algorithm, data):
    algorithm.SetInputDataObject(0, data)
    algorithm.Update()
    return pv.wrap(algorithm.GetOutputDataObject(0))


def test_the_filters_give_what_the_functions_do():
    data = sampled(as_variogram("1 spherical(20)"), gw.grid((60, 60)), 200)[1]
    assert np.array_equal(output_of(gw.filters.DeclusterFilter(), data)["v_weight"], gw.decluster(data))
    assert np.array_equal(
        output_of(gw.filters.NormalScoresFilter(), data)["v_score"], gw.normal_scores(data)["v_score"]
    )
    faces = output_of(gw.filters.VariogramSurfaceFilter(), data)
    surface = gw.variogram_surface(data)
    assert np.array_equal(faces["pairs"], surface["pairs"][surface.find_closest_cell(faces.cell_centers().points)])
    table = output_of(gw.filters.ExperimentalVariogramFilter(variogram="auto"), data)
    curves = gw.experimental_variogram(data)
    assert np.array_equal(table["gamma"], curves.gamma[curves.pairs > 0])
    assert table["model"] == pytest.approx(table["gamma"], abs=0.25)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gw.experimental_variogram(DATA, directions=[(1, 2, 3)]), "directions must be"),
        (lambda: gw.experimental_variogram(DATA, bandwidth=3), "Give directions"),
        (lambda: gw.experimental_variogram(image_of(np.eye(5)), bandwidth=3), "are for points"),
        (lambda: gw.experimental_variogram(image_of(np.eye(5)), directions=[(0, 90)]), "leaves the grid"),
        (lambda: gw.experimental_variogram(points_of([(1, 1, 1)] * 2, [1, 2])), "all in one place"),
        (lambda: gw.variogram_surface(image_of(np.eye(5)), plane="xz"), "do not spread"),
        (lambda: gw.fit_variogram(points_of(POINTS, np.ones(150))), "all equal"),
        (lambda: gw.fit_variogram(DATA, structures="cubic"), "structures must be"),
        (lambda: gw.fit_variogram(DATA, nugget=2, sill=1), "below the sill"),
        (lambda: gw.plot_variogram(DATA), "Plot what"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(gw.InputError, match=words):
        call()
