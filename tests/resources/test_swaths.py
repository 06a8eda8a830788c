"""Swath plots."""

from support import ensemble_of

import geowave_plugin as gw


def test_swaths_are_means_of_slices_in_world_coordinates():
    result = ensemble_of([[[1.5, 2.5], [5.5, 6.5]]] * 2, "cu", spacing=10, origin=(100, 0))
    table = gw.swath(result, {"x": [101, 115], "y": [5, 5], "cu": [1.5, 5.5]}, axis="x").tables["Swaths of cu"]
    assert [table[name].tolist() for name in ("position", "P50", "holes")] == [[105, 115], [2, 6], [1.5, 5.5]]
