import gstools
import numpy as np
import pytest
import pyvista as pv
from support import image_of, lags_between, points_of, sampled

import geowave_plugin as gw
from geowave_plugin.gaussian.notation import as_variogram

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.uniform(0, 50, (150, 3))
VALUES = RANDOM.normal(100, 2, 150)
DATA = points_of(POINTS, VALUES, "v")


def output_of(algorithm, data):
    algorithm.SetInputDataObject(0, data)
    algorithm.Update()
    return pv.wrap(algorithm.GetOutputDataObject(0))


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
    differences = values[..., 2:] - values[..., :-2]
    assert curves.gamma[1, 1] == pytest.approx(np.nanmean(differences**2) / 2)


def test_the_surface_of_a_grid_is_that_of_its_cells_as_points():
    image = image_of(RANDOM.normal(size=(12, 1, 9)))
    on_grid, of_points = (gw.variogram_surface(dataset, lag=1, n_lags=3) for dataset in (image, image.cell_centers()))
    assert on_grid.cell_centers().points[-1] == pytest.approx([3, 0, 3])
    assert np.delete(on_grid["gamma"], 24) == pytest.approx(np.delete(of_points["gamma"], 24))


@pytest.mark.parametrize("measure", ["gamma", "covariance", "correlogram"])
def test_plots_show_the_measure_and_the_model(measure):
    curves = gw.experimental_variogram(DATA, directions="0; 90, 30")
    axes = gw.plot_variogram(curves, "4 spherical(10)", measure=measure).axes[0]
    assert axes.collections[1].get_offsets()[-1, 1] == getattr(curves, measure)[1, -1]
    assert axes.lines[0].get_ydata()[-1] == (4 if measure == "gamma" else 0)
    assert len(gw.plot_variogram(gw.variogram_surface(DATA), measure=measure).axes) == 2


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
