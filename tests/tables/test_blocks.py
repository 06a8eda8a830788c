import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import geowave_plugin as gw


def saved(folder, points, **columns):
    pd.DataFrame(dict(zip(("XC", "YC", "ZC"), np.transpose(points), strict=True)) | columns).to_csv(
        folder / "b.csv", index=False
    )
    return folder / "b.csv"


@given(
    spacing=st.tuples(*[st.sampled_from([10 / 3, 2.5, 10, 25])] * 3),
    azimuth=st.sampled_from([0, 0, 30, 45, 337.5, 1.25]),
    sized=st.booleans(),
    seed=st.integers(0, 99),
)
def test_rounded_centres_in_any_order_with_blocks_left_out(tmp_path_factory, spacing, azimuth, sized, seed):
    grid = gw.grid((9, 7, 4), spacing=spacing, origin=(680_000, 5_846_925.25, -600), azimuth=azimuth)
    rows = np.random.default_rng(seed).permutation(grid.n_cells)[:200]
    centres = np.asarray(grid.cell_centers().points)[rows]
    sizes = dict(zip(("XINC", "YINC", "ZINC"), spacing, strict=True)) if sized else {}
    model = gw.read(saved(tmp_path_factory.mktemp("b"), centres.round(2), row=np.arange(200), **sizes), grid=True)
    present = model["mask"] == 1
    assert (model.n_cells, present.sum(), np.isnan(model["row"][~present]).all()) == (252, 200, True)
    np.testing.assert_allclose(model.cell_centers().points, centres[model["row"][present].astype(int)], 0, 0.02)
    assert sorted(model.spacing) == pytest.approx(sorted(spacing), abs=0.01)


def test_only_the_blocks_that_are_there_are_simulated(tmp_path, library):
    grid = gw.read(saved(tmp_path, [(5, 5, 1), (15, 5, 1), (5, 15, 1)], rock=["ore", "waste", " Ore"]), grid=True)
    assert (grid.bounds, gw.category_names(grid)) == ((0, 20, 0, 20, 0.5, 1.5), {0: "Ore", 1: "waste"})
    np.testing.assert_array_equal(grid["rock"], [0, 1, 0, np.nan])
    for mask in (None, "mask"):
        result = gw.wavesim(grid, library, mask=mask)
        assert (result["facies_0000"] == gw.record(result)["nodata"]).tolist() == [False, False, False, True]


def test_accents_are_the_same_however_they_are_stored(tmp_path):
    grid = gw.read(saved(tmp_path, [(5, 5, 1), (15, 5, 1)], rock=["gr\u00e8s", "gre\u0300s"]), grid=True)
    assert grid["rock"].tolist() == [0, 0]


def test_the_caller_may_give_the_frame(tmp_path):
    grid = gw.read(saved(tmp_path, [(25, 15, 3)], v=[7]), grid=True, shape=(4, 3, 2), spacing=(10, 10, 2), origin=0)
    assert (grid.bounds, np.flatnonzero(grid["mask"]).tolist()) == ((0, 40, 0, 30, 0, 4), [18])
    with pytest.raises(gw.InputError, match="line 2 lies outside the grid of 2 x 2 x 2"):
        gw.read(tmp_path / "b.csv", grid=True, shape=(2, 2, 2), spacing=(10, 10, 2), origin=0)


@pytest.mark.parametrize("names", ["DX DY DZ", "_EAST _NORTH _RL", "size(X) size(Y) size(Z)", "dim_x dim_y dim_z"])
def test_sizes_by_their_usual_names(tmp_path, names):
    (tmp_path / "b").write_text(f"{names} EAST NORTH RL cu\n10 20 4 5 10 2 0.5\n")
    grid = gw.read(tmp_path / "b", grid=True)
    assert (grid.bounds, grid.array_names) == ((0, 10, 0, 20, 0, 4), ["cu", "mask"])


def divided(parts):
    """The centres and sizes of a model of 6 x 6 x 6 parents, some of which are cut into parts."""
    blocks = []
    for corner in itertools.product(range(6), repeat=3):
        divisions = np.array(parts if corner[0] == corner[2] else (1, 1, 1))
        blocks += [
            [*12 * (corner + (np.array(part) + 0.5) / divisions), *12 / divisions] for part in np.ndindex(*divisions)
        ]
    return np.hsplit(np.array(blocks), 2)


@pytest.mark.parametrize("parts", [(2, 2, 2), (3, 3, 3), (1, 1, 4), (1, 1, 3)])
@pytest.mark.parametrize("sized", [True, False])
def test_sub_blocks_without_all_their_sizes_are_refused(tmp_path, parts, sized):
    centres, sizes = divided(parts)
    with pytest.raises(gw.InputError, match="Sub-blocked ones can"):
        gw.read(saved(tmp_path, centres, **({"DZ": sizes[:, 2]} if sized else {})), grid=True)


@pytest.mark.parametrize("azimuth", [0, 25])
def test_sub_blocks_go_onto_their_parents_by_volume(tmp_path, azimuth):
    (centres, sizes) = divided((2, 1, 3))
    grid = gw.grid((6, 6, 6), spacing=12, origin=(500, 900, 50), azimuth=azimuth)
    world = grid.origin + centres @ grid.direction_matrix.T
    rocks = np.where(centres[:, 2] % 12 < 4, "floor", "rest")
    columns = dict(zip(("XINC", "YINC", "ZINC"), sizes.T, strict=True)) | {"rock": rocks, "volume": sizes.prod(1)}
    with pytest.warns(gw.DataWarning, match="onto 216 parents of 12 x 12 x 12"):
        model = gw.read(saved(tmp_path, world.round(3), cu=world[:, 0] / 7, **columns), grid=True)
    assert model["cu"] == pytest.approx(grid.cell_centers().points[:, 0] / 7)
    assert (model.bounds, set(model["rock"]), set(model["volume"])) == (
        pytest.approx(grid.bounds, abs=0.01),
        {1},
        {1728},
    )


def test_partly_filled_parents_are_reported_and_blocks_astride_are_refused(tmp_path):
    sizes = {"DX": [10, 5], "DY": 10, "DZ": 10, "cu": [0.5, 1.5]}
    with pytest.warns(gw.DataWarning, match="1 are partly filled"):
        assert gw.read(saved(tmp_path, [(5, 5, 5), (17.5, 5, 5)], **sizes), grid=True)["fill"].tolist() == [1, 0.5]
    with pytest.raises(gw.InputError, match="line 3 lies in more than one parent"):
        gw.read(saved(tmp_path, [(5, 5, 5), (20, 5, 5)], **sizes), grid=True)
    with pytest.raises(gw.InputError, match="overlap"):
        gw.read(saved(tmp_path, [(5, 5, 5), (7.5, 5, 5)], **sizes), grid=True)


@pytest.mark.parametrize(("dip", "second"), [(0, (1015, 1995, 102.5)), (90, (1002.5, 1995, 85))])
@pytest.mark.parametrize("grid", [True, False])
def test_a_rotated_datamine_model_is_placed_in_the_world(tmp_path, dip, second, grid):
    """Its y axis is turned to the east, and then perhaps down."""
    fields = {
        "XMORIG": 70,
        "YMORIG": 0,
        "ZMORIG": 0,
        "X0": 1000,
        "Y0": 2000,
        "Z0": 100,
        "XINC": 10,
        "YINC": 10,
        "ZINC": 5,
    }
    fields |= {"ANGLE1": 90, "ROTAXIS1": 3, "ANGLE2": dip, "ROTAXIS2": 1, "ANGLE3": 0, "ROTAXIS3": 0}
    model = gw.read(saved(tmp_path, [(75, 5, 2.5), (75, 15, 2.5)], AU=[0.5, 1.5], **fields), grid=grid)
    assert (model.cell_centers() if grid else model).points[1] == pytest.approx(second)
    assert "ANGLE1" not in model.array_names


def test_a_rotation_that_was_not_applied_is_reported(tmp_path):
    with pytest.warns(gw.DataWarning, match="not rotated.*'Bearing'"):
        gw.read(saved(tmp_path, [(5, 5, 1), (15, 5, 1)], Bearing=30), grid=True)


def test_vulcans_rows_of_types_and_defaults(tmp_path):
    notes = "Variable descriptions:,,,copper\nVariable types:,,,float\nVariable defaults:,,,-1\n"
    (tmp_path / "b.csv").write_text(f"centroid_x,centroid_y,centroid_z,cu\n{notes}5,5,5,-1\n15,5,5,0.5\n")
    with pytest.warns(gw.DataWarning, match="its default, -1"):
        np.testing.assert_array_equal(gw.read(tmp_path / "b.csv", grid=True)["cu"], [np.nan, 0.5])


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(5, 5, 0), (15, 5, 0), (25, 5, 0), (15, 5, 0)], "twice, by line 3 and line 5"),
        ([(x, y, 0) for x in (5, 15, 25, 42) for y in (5, 15)], "not a centre of blocks"),
        (np.random.default_rng(0).uniform(0, 100, (50, 3)), "irregular"),
        ([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (9e4, 9e4, 9e4)], "stray coordinates"),
    ],
)
def test_what_is_no_regular_model_is_refused(tmp_path, points, message):
    with pytest.raises(gw.InputError, match=message):
        gw.read(saved(tmp_path, points), grid=True)


def test_sub_blocks_keep_their_metal(tmp_path):
    columns = {"DX": 5, "DY": 10, "DZ": 10, "AU": [1, 4], "DENSITY": [2, 4], "AU_OZ": [32.5, 257.5]}
    with pytest.warns(gw.DataWarning, match="weighted by 'DENSITY'"):
        model = gw.read(saved(tmp_path, [(2.5, 5, 5), (7.5, 5, 5)], **columns), grid=True, spacing=10)
    assert [model[name][0] for name in ("AU", "DENSITY", "AU_OZ")] == [3, 3, 290]
