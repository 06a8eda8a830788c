"""Making a grid, and reading the realisations and the record of a result."""

import numpy as np
import pytest
from support import ensemble_of

import geowave_plugin as gw

GRID = gw.grid((24, 18))


def test_a_grid_counts_cells_and_turns_about_its_corner():
    assert (gw.grid((4, 3, 2)).n_cells, gw.grid((4, 3, 2)).n_points) == (24, 60)
    turned = gw.grid((4, 3), spacing=5, origin=(1000, 2000), azimuth=270)
    assert turned.cell_centers().points[0, :2].tolist() == [997.5, 2002.5]


@pytest.mark.parametrize(
    "bad",
    [
        {"shape": (4, 0)},
        {"shape": 4},
        {"shape": (4, 2.5)},
        {"spacing": (1, -1)},
        {"origin": "here"},
        {"azimuth": np.nan},
    ],
)
def test_a_bad_grid_is_refused_by_name(bad):
    with pytest.raises(gw.InputError, match=f"{next(iter(bad))} must be"):
        gw.grid(**{"shape": (4, 3), **bad})


def test_realisations_run_x_fastest():
    result = gw.grid((4, 3, 2))
    result.cell_data["v_0000"] = np.arange(24)
    i, j, k = np.indices((4, 3, 2))
    np.testing.assert_array_equal(gw.realisations(result), [i + 4 * j + 12 * k])


def test_ensembles_are_asked_for_by_name():
    both = ensemble_of(np.zeros((1, 2, 2)), "a")
    both.cell_data["b_0000"] = np.ones(4)
    both.set_active_scalars(None)
    for result, name, message in (
        (both, None, "Choose .* 'a', 'b'"),
        (both, "c", "no ensemble 'c'"),
        (GRID, None, "no real"),
    ):
        with pytest.raises(gw.InputError, match=message):
            gw.realisations(result, name)


def test_a_record_from_a_later_version_is_refused():
    result = ensemble_of(np.zeros((1, 2, 2)))
    result.field_data["geowave:rock"] = ['{"format": 2, "version": "9.0"}']
    with pytest.raises(gw.InputError, match=r"format 2, written by GeoWave 9\.0"):
        gw.realisations(result)
