"""Every kind of grid takes every form of hard data."""

import numpy as np
import pandas as pd
import pytest
import pyvista as pv
from support import image_of, points_of, smooth

import geowave_plugin as gw


@pytest.fixture(scope="module")
def library():
    return gw.learn_patterns(image_of(smooth((14, 14, 14), 1), "cu"), classes=8)


def honoured(result):
    """Data are whole numbers from 100 on, which the image has none of."""
    values = result["cu_0000"]
    return {int(cell): values[cell] for cell in np.flatnonzero((values >= 100) & (values % 100 == 0))}


def offset():
    grid = gw.grid((6, 5, 4), spacing=(10, 4, 2), origin=(680_000, 6_630_000, -600), azimuth=37)
    grid.offset = (3, -7, 2)
    return grid


def folded():
    grid = gw.grid((6, 5, 4), spacing=(10, 10, 1), origin=(680_000, 6_630_000, 0)).cast_to_structured_grid()
    grid.points = grid.points + np.sin(grid.points[:, :1] / 15) * (0, 0, 6)
    return grid


GRIDS = {
    "rotated, with an extent start": offset,
    "flat cells": lambda: pv.ImageData(dimensions=(9, 8, 1)),
    "upright flat cells": lambda: pv.ImageData(dimensions=(9, 1, 8), origin=(0, 50, 0)),
    "rectilinear, depths falling": lambda: pv.RectilinearGrid([0, 1, 5, 6, 20.0], [0, 2, 3, 9.0], [0, -1, -4, -5.0]),
    "flat rectilinear": lambda: pv.RectilinearGrid(np.arange(9.0) ** 2, np.arange(6.0)),
    "folded": folded,
    "flat structured": lambda: pv.ImageData(dimensions=(9, 8, 1)).cast_to_structured_grid(),
}


@pytest.mark.parametrize("kind", GRIDS)
def test_data_land_in_their_cells(kind, library):
    grid = GRIDS[kind]()
    cells = [0, 17, grid.n_cells - 1]
    points = [grid.get_cell(cell).points.mean(axis=0) for cell in cells]
    result = gw.wavesim(grid, library, data=points_of(points, [100.0, 200, 300]))
    assert type(result) is type(grid)
    assert result.bounds == grid.bounds
    assert honoured(result) == dict(zip(cells, [100, 200, 300], strict=True))


@pytest.mark.parametrize("kind", [kind for kind in GRIDS if kind != "rotated, with an extent start"])
def test_outer_corners_belong_to_the_grid(kind, library):
    grid = GRIDS[kind]()
    result = gw.wavesim(grid, library, data=points_of(grid.points[[0, -1]], [100.0, 200]))
    assert honoured(result) == {0: 100, grid.n_cells - 1: 200}


def test_a_hole_through_folded_layers_informs_its_column(library):
    hole = pv.Line((680_015, 6_630_015, -20), (680_015, 6_630_015, 20))
    hole.clear_data()
    hole.cell_data["cu"] = [100.0]
    assert honoured(gw.wavesim(folded(), library, data=hole)) == {7 + 30 * k: 100 for k in range(4)}


def intervals():
    lines = pv.PolyData(
        np.array([[0.1, 0.5, 0.5], [0.9, 0.5, 0.5], [2.1, 1.5, 1.5], [2.9, 1.5, 1.5]]), lines=[2, 0, 1, 2, 2, 3]
    )
    lines.cell_data["cu"] = [100.0, 200.0]
    return lines


TABLE = {"Easting": [0.5, 2.5], "NORTHING": [0.5, 1.5], "RL (m)": [0.5, 1.5], "hole": [1, 2], "Cu": [100.0, 200.0]}
FILLED = np.full((4, 3, 2), np.nan)
FILLED[0, 0, 0] = 100
FILLED[2, 1, 1] = 200
FORMS = {
    "mapping": TABLE,
    "frame": pd.DataFrame(TABLE),
    "records": pd.DataFrame(TABLE).to_records(index=False),
    "table": pv.Table({key: np.array(column) for key, column in TABLE.items()}),
    "intervals": intervals(),
    "unstructured intervals": intervals().cast_to_unstructured_grid(),
    "array": FILLED,
    "masked array": np.ma.masked_equal(np.nan_to_num(FILLED).astype(int), 0),
    "name": "known",
    "another grid": image_of(FILLED[:3, :2], "known"),
    "blocks": image_of(FILLED, "known").threshold(0),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_data_gives_the_same_run(form, library):
    grid = image_of(FILLED, "known")
    result = gw.wavesim(grid, library, data=FORMS[form], seed=1)
    assert honoured(result) == {0: 100, 18: 200}
    np.testing.assert_array_equal(result["cu_0000"], gw.wavesim(grid, library, data=FILLED, seed=1)["cu_0000"])


def test_cells_that_the_grid_hides_are_inactive(library):
    grid = folded()
    grid.hide_cells([3, 4], inplace=True)
    assert np.flatnonzero(np.isnan(gw.wavesim(grid, library)["cu_0000"])).tolist() == [3, 4]


def test_a_warning_points_at_the_callers_line(library):
    with pytest.warns(gw.DataWarning) as caught:
        gw.wavesim(gw.grid((4, 3, 2)), library, data=points_of([(1, 1, 1), (9, 9, 9)], [1.0, 2.0]))
    assert [each.filename for each in caught] == [__file__]
