"""Reblocking to mining units."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import DENSITY, ensemble_of, grades_and_rocks

import geowave_plugin as gw


@given(st.tuples(*[st.integers(1, 5)] * 3))
def test_reblocking_keeps_the_mass_and_the_metal(factors):
    blocks = grades_and_rocks(count=2)
    before = gw.tonnage(blocks, "cu_pct", density=DENSITY)
    after = gw.tonnage(gw.reblock(blocks, np.multiply(factors, 10), density=DENSITY), "cu_pct")
    for quantity in ("volume", "tonnage", "metal"):
        assert getattr(after, quantity) == pytest.approx(getattr(before, quantity), rel=1e-5)


def test_a_unit_takes_the_commonest_rock_and_the_shares():
    units = gw.reblock(ensemble_of([[[5], [5], [7], [7], [7], [7]]]), (3, 1, 1))
    assert (units["rock_0000"].tolist(), units["rock_share_5"].tolist()) == ([5, 7], pytest.approx([2 / 3, 0]))


def test_a_turned_store_is_reblocked_in_place(tmp_path):
    grid = gw.grid((8, 8, 4), origin=(50, 60, 70), azimuth=30)
    run = {"n_realisations": 3, "seed": 1}
    stored, loaded = (
        gw.reblock(gw.dwsim(grid, "1 spherical(5)", store=store, **run), 2) for store in (tmp_path / "s.zarr", None)
    )
    assert np.array_equal(gw.realisations(stored), gw.realisations(loaded))
    assert stored.bounds == pytest.approx(grid.bounds)


def test_units_keep_their_mass_through_a_csv_file(tmp_path):
    units = gw.reblock(grades_and_rocks(), 30, density=2.5)
    gw.write(tmp_path / "u.csv", units)
    assert gw.tonnage(gw.read(tmp_path / "u.csv", grid=True), "cu_pct").metal == pytest.approx(
        gw.tonnage(units, "cu_pct").metal
    )
