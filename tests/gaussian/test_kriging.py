import gstools
import numpy as np
import pytest
import pyvista as pv
from support import points_of

import geowave_plugin as gw

GRID = gw.grid((12, 10, 4), spacing=(5, 5, 2), origin=(1000, 2000, 0))
RANDOM = np.random.default_rng(0)
POINTS = RANDOM.uniform((990, 1990, -1), (1070, 2060, 9), (40, 3))
VALUES = RANDOM.normal(5, 1, 40)
DATA = points_of(POINTS, VALUES, "v")
CENTRES = GRID.cell_centers().points


def kriged(model, data=DATA, grid=GRID, **options):
    result = gw.krige(grid, model, data=data, dtype="float64", **options)
    return np.array([result["v_estimate"], result["v_variance"]])


@pytest.mark.parametrize("kind", ["simple", "ordinary"])
@pytest.mark.parametrize("family", [gstools.Spherical, gstools.Exponential, gstools.Gaussian])
def test_against_gstools(family, kind):
    model = family(dim=3, var=1.3, len_scale=[30, 15, 5], angles=[0.6, 0.2, -0.3], nugget=0.2)
    mean = {"mean": 4.5} if kind == "simple" else {}
    theirs = getattr(gstools.krige, kind.title())(model, POINTS.T, VALUES, exact=True, **mean)(CENTRES.T)
    assert kriged(model, kind=kind, **mean) == pytest.approx(np.array(theirs), abs=1e-7)


@pytest.mark.parametrize(
    ("model", "kind"),
    [
        ("0.1 nugget + 1 spherical(40)", "simple"),
        ("0.1 nugget + 1 spherical(40)", "ordinary"),
        ("0.3 power(1.5)", "ordinary"),
    ],
)
@pytest.mark.parametrize("count", [1, 7])
def test_a_moving_neighbourhood_is_global_kriging_of_the_nearest(model, kind, count):
    moving = kriged(model, kind=kind, neighbours=count)
    for cell in (150, 222):
        nearest = np.argsort(np.linalg.norm(POINTS - CENTRES[cell], axis=1))[:count]
        around = gw.grid((1, 1, 3), spacing=200, origin=CENTRES[cell] - (100, 100, 300))
        assert count == 1 or moving[:, cell] == pytest.approx(
            kriged(model, points_of(POINTS[nearest], VALUES[nearest], "v"), around, kind=kind)[:, 1]
        )
        assert count > 1 or kind == "simple" or moving[0, cell] == pytest.approx(VALUES[nearest[0]])


def test_the_neighbourhood_follows_the_anisotropy():
    data = points_of([(10.5, 0.5, 0.5), (0.5, 3.5, 0.5)], [1.0, 2.0], "v")
    assert kriged("1 spherical(50, 5; 90)", data, gw.grid((11, 4)), neighbours=1)[0, 0] == 1


def test_samples_in_one_place_count_as_their_mean_and_are_exact():
    data = points_of(CENTRES[[3, 3, 90]], [1.0, 2.0, 7.0], "v")
    assert kriged("0.3 nugget + 1 spherical(20)", data)[:, [3, 90]] == pytest.approx(
        np.array([[1.5, 7], [0, 0]]), abs=1e-6
    )


def test_one_sample_and_equal_samples_give_their_value():
    for count in (1, 40):
        assert kriged("1 gaussian(30)", points_of([CENTRES[0], *POINTS][:count], [2.5] * count, "v"))[
            0
        ] == pytest.approx(2.5)


def test_masks_and_unequal_cells():
    grid = pv.RectilinearGrid([1000.0, 1005, 1060], [2000.0, 2005, 2050], [0.0, 2])
    masked = kriged("1 spherical(40)", grid=grid, mask=[True, False, True, True])
    assert masked[:, 0] == pytest.approx(kriged("1 spherical(40)")[:, 0])
    assert np.isnan(masked[:, 1]).all()


def test_wild_estimates_are_pointed_out():
    with pytest.warns(gw.DataWarning, match="add a small nugget"):
        kriged("1 gaussian(400)")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"model": "1 power(1)", "kind": "simple"}, "needs a sill"),
        ({"mean": 3}, "takes no mean"),
        ({"data": None}, "needs data"),
        ({"data": points_of(POINTS * 10, VALUES, "v")}, "All the data lie outside"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(gw.InputError, match=words):
        kriged(**{"model": "1 spherical(40)", **options})


def test_data_at_centres_are_honoured_whatever_the_rounding():
    grid = gw.grid((20, 15), spacing=12.2, origin=(500000.1, 7000000.7))
    cells = np.arange(0, 300, 7)
    x = (500000.1 + 12.2 * (cells % 20 + 0.5)).round(2)
    y = (7000000.7 + 12.2 * (cells // 20 + 0.5)).round(2)
    kriged = gw.krige(grid, "0.5 nugget + 0.5 spherical(100)", data={"x": x, "y": y, "v": np.sin(cells)})
    assert kriged["v_estimate"][cells] == pytest.approx(np.sin(cells), abs=1e-5)


def test_data_around_a_panel_are_used_and_distant_ones_are_refused():
    data = {"x": [80, 120, 80, 120], "y": [80, 80, 120, 120], "v": [1.0, 2.0, 3.0, 4.0]}
    assert gw.krige(gw.grid((1, 1), spacing=20, origin=(90, 90)), "1 spherical(80)", data=data)["v_estimate"] == 2.5
    with pytest.raises(gw.InputError, match="outside the grid"):
        gw.krige(gw.grid((4, 4), origin=(9000, 90)), "1 spherical(80)", data=data)
