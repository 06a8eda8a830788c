"""Finding the hole that each sample belongs to."""

import numpy as np
import pyvista as pv

from geowave_plugin.drillholes.steps.holes import hole_numbers
from geowave_plugin.grids.samples import read_samples


def test_holes_are_told_apart_without_names(analogue):
    unnamed = analogue.holes.copy()
    unnamed.point_data.remove("hole")
    intervals = pv.PolyData(unnamed.points, lines=unnamed.lines)
    intervals.cell_data["rock"] = np.zeros(36)
    for data, count in (
        (unnamed, 36),
        (intervals, 36),
        ({"x": [1, 1, 2], "y": [5, 5, 5], "z": [1, 2, 1], "v": [0, 0, 0]}, 2),
    ):
        assert (
            np.unique(hole_numbers(data, read_samples(data, None, analogue.grid, None), None, analogue.grid)).size
            == count
        )
