import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, strategies as st
from support import flat
from support_solids import CENTRES, GRID, UTM, box, placed, within

import geowave_plugin as gw


def slope(size=600):
    plane = pv.Plane(center=(100, 80, 0), i_size=size, j_size=size)
    plane.points[:, 2] = 31 + 0.2 * plane.points[:, 0]
    return placed(plane)


def holes(rocks=("soil", "Red Granite", "granite", "no core"), heights=(90, 90, 50, 50)):
    collars = {"hole": list("ABCD"), "x": UTM[0] + [0, 0, 200, 200], "y": UTM[1] + [0, 160, 0, 160], "z": heights}
    logs = {"hole": list("ABCD"), "from": [0, 5, 0, 0], "to": [10, 40, 30, 7.5], "rock": rocks, "cu": [1, 2, 3, 4]}
    return gw.read_drillholes(collars, logs)


@given(
    st.lists(st.tuples(*[st.floats(-500, 500)] * 3), min_size=1, max_size=6),
    st.sampled_from([0, 30, -100, "auto"]),
    st.sampled_from([0, 70]),
)
def test_a_grid_holds_its_data_with_less_than_a_block_to_spare(points, azimuth, margin):
    grid = gw.grid_around(pv.PolyData(np.array(points) + UTM), 50, margin=margin, azimuth=azimuth)
    local = (np.array(points) + UTM - grid.origin) @ grid.direction_matrix
    size = 50 * (np.array(grid.dimensions) - 1)
    spare = np.array([local.min(axis=0), size - local.max(axis=0)])
    assert spare.min() > -1e-6
    assert margin - 1e-6 <= spare[:, :2].min() <= spare[:, :2].max() <= margin + 50 + 1e-6


def test_a_grid_turns_to_the_drilling_and_leaves_out_scouts():
    line = np.outer(np.arange(100), [5, 5 * 3**0.5, 1])
    assert gw.grid_around(pv.PolyData(line), 10, azimuth="auto").direction_matrix[0, 1] == pytest.approx(0.5)
    assert gw.grid_around(pv.PolyData(np.vstack([line, [9000, 0, 0]])), 10, trim=0.02).bounds[1] <= 500


def test_surfaces_solids_and_distance():
    assert np.array_equal(gw.domain(GRID, below=slope()), CENTRES[:, 2] <= 31 + 0.2 * CENTRES[:, 0])
    assert np.array_equal(gw.domain(GRID, above=slope()), ~gw.domain(GRID, below=slope()))
    assert np.array_equal(
        gw.domain(GRID, below=holes(heights=(91, 91, 51, 51))), CENTRES[:, 2] <= 91 - 0.2 * CENTRES[:, 0]
    )
    solids = [box(20, 80, 20, 80, 20, 80), box(60, 120, 0, 40, 0, 40)]
    assert np.array_equal(
        gw.domain(GRID, inside=solids), within(20, 80, 20, 80, 20, 80) | within(60, 120, 0, 40, 0, 40)
    )
    line = pv.lines_from_points(UTM + np.array([(50, 50, -99), (50, 50, 199)]))
    assert np.array_equal(gw.domain(GRID, near=line, within=30), np.hypot(*(CENTRES[:, :2] - 50).T) <= 30)


def test_a_turned_grid_is_tested_where_it_lies():
    grid = gw.grid((20, 20, 20), spacing=10, azimuth=35)
    ball = pv.Sphere(radius=60, center=(130, 20, 100), theta_resolution=80, phi_resolution=80)
    distances = np.linalg.norm(grid.cell_centers().points - (130, 20, 100), axis=1)
    assert np.abs(distances[gw.domain(grid, inside=ball) != (distances < 60)] - 60).max(initial=0) < 0.1


def test_a_surface_that_covers_part_of_the_grid_warns():
    with pytest.warns(gw.DataWarning, match="covers 31.2%"):
        gw.domain(GRID, below=slope(100))


def test_a_simulator_takes_a_surface_or_a_solid_as_its_mask():
    for mesh, expected in (
        (slope(), gw.domain(GRID, below=slope())),
        (box(0, 50, 0, 50, 0, 50), within(0, 50, 0, 50, 0, 50)),
    ):
        assert np.array_equal(np.isfinite(flat(gw.dwsim(GRID, "1 spherical(30)", mask=mesh))[0]), expected)


def test_solids_that_share_a_face_through_block_centres_share_no_block():
    flagged = gw.flag(GRID, {"a": box(0, 95, 0, 160, 0, 100), "b": box(95, 200, 0, 160, 0, 100)})
    assert set(flagged["rock"]) == {1, 2}


def test_the_smaller_solid_wins_and_wavesim_takes_the_result():
    solids = {"core": box(60, 100, 60, 100, 30, 70), "halo": box(30, 150, 30, 130, 10, 90)}
    with pytest.warns(gw.DataWarning, match="64 blocks lie in more than one"):
        flagged = gw.flag(GRID, solids, outside="waste")
    assert np.array_equal(flagged["rock"] == 1, within(60, 100, 60, 100, 30, 70))
    assert gw.category_names(gw.wavesim(GRID, flagged, template=3, seed=1)) == {0: "waste", 1: "core", 2: "halo"}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: gw.flag(
                GRID, {"ore": pv.PolyData.from_regular_faces(pv.Box().points, pv.Box().triangulate().regular_faces[1:])}
            ),
            "'ore' is not a closed solid: 3 edges",
        ),
        (
            lambda: gw.flag(GRID, {"ore": box(0, 50, 0, 50, 0, 50) + box(21, 70, 22, 70, 23, 70)}),
            "'ore' crosses itself near",
        ),
        (lambda: gw.domain(GRID, below=box(0, 50, 0, 50, 0, 50)), "A solid goes in inside="),
        (lambda: gw.domain(GRID, below=pv.Plane()), "lies beside the grid"),
        (lambda: gw.domain(GRID, below=30, above=60), "The domain is empty"),
        (lambda: gw.domain(GRID, near=holes()), "near and within go together"),
        (lambda: gw.domain(GRID), "at least one"),
        (lambda: gw.grid_around(holes(), (10, 2)), "spacing has two numbers"),
        (lambda: gw.dwsim(GRID, "1 spherical(9)", mask=holes()), "gw.domain"),
        (lambda: gw.grid_around(holes(), 10, trim=0.5), "trim"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(gw.InputError, match=words):
        call()


def output_of(algorithm, *inputs):
    for port, dataset in enumerate(inputs):
        algorithm.SetInputDataObject(port, dataset)
    algorithm.Update()
    assert algorithm.error is None
    return pv.wrap(algorithm.GetOutputDataObject(0))


def test_the_filters_give_what_the_functions_do():
    solid = box(0, 50, 0, 50, 0, 50)
    assert output_of(gw.filters.RecodeFilter(groups="1: soil", others=2), holes())["rock"].tolist() == [1, 2, 2, 2]
    assert output_of(gw.filters.GridAroundFilter(spacing=20), holes()).bounds == gw.grid_around(holes(), 20).bounds
    assert np.array_equal(output_of(gw.filters.DomainFilter(), GRID, slope())["domain"], gw.domain(GRID, below=slope()))
    assert gw.category_names(output_of(gw.filters.FlagFilter(rocks="ore"), GRID, solid)) == {0: "outside", 1: "ore"}
