"""Tonnage, grade and metal."""

import numpy as np
import pytest
import pyvista as pv
from support import DENSITY, ensemble_of, grades_and_rocks

import geowave_plugin as gw

ROCKS = np.array([[2, 2, 0], [2, 8, 8], [2, 8, 2], [2, 2, 8]])[..., None]

GRADES = np.float32([[0.1, 1, np.nan], [0.1, 2, np.nan], [0.1, 6, np.nan]])[..., None]


def test_tonnage_by_rock_type():
    table = gw.tonnage(ensemble_of(ROCKS, spacing=10), density={0: 1, 2: 2, "8": 3})
    assert table.tonnage.tolist() == [[1000, 0, 0, 0], [4000, 2000, 4000, 4000], [0, 6000, 3000, 3000]]
    assert [table.columns()[f"volume P{level}"][2] for level in (10, 50, 90)] == pytest.approx([300, 1000, 1700])
    assert str(table).splitlines()[3].split() == ["8", "300", "1,000", "1,700", "900", "3,000", "5,100"]


@pytest.mark.parametrize("cast", ["copy", "cast_to_structured_grid"])
def test_tonnage_above_a_cutoff_with_unequal_cells_and_densities(cast):
    grid = getattr(pv.RectilinearGrid([0, 1, 4, 5.0], [0, 2.0], [0, 1.0]), cast)()
    grid.cell_data.update(
        {f"cu_{i:04d}": member.ravel() for i, member in enumerate(GRADES)} | {"sg": np.array([3, 2, np.nan])}
    )
    table = gw.tonnage(grid, cutoffs=1, density="sg")
    np.testing.assert_allclose(table.volume, [[8, 8, 8], [0, 6, 6]])
    np.testing.assert_allclose(table.tonnage, [[18, 18, 18], [0, 12, 12]])
    np.testing.assert_allclose(table.grade, [[0.7, 24.6 / 18, 72.6 / 18], [np.nan, 2, 6]], 1e-6)


def test_metal_is_in_tonnes_if_the_name_gives_the_unit():
    for name, metal in {"cu_pct": 0.06, "au_gpt": 6e-6, "v": 6}.items():
        assert gw.tonnage(ensemble_of([[[0.5], [2.5]]], name), density=2).metal[0, 0] == pytest.approx(metal)


@pytest.mark.parametrize(("by", "labels"), [("rock", list(DENSITY)), ("bench", ["330", "320", "310", "300"])])
def test_the_groups_of_a_table_add_up_in_each_realisation(by, labels):
    whole, split = (
        gw.tonnage(grades_and_rocks(), "cu_pct", density=DENSITY, cutoffs=1, by=grouping) for grouping in (None, by)
    )
    assert split.groups[by][::2] == labels
    assert split.metal[1::2].sum(axis=0) == pytest.approx(whole.metal[1])
