"""Planes, corridors, ticks and colours."""

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, strategies as st

import geowave_plugin as gw
from geowave_plugin.grids.cells import geometry_of
from geowave_plugin.sections.holes import Corridors, HoleSegments
from geowave_plugin.sections.labels import ticks
from geowave_plugin.sections.options import PlaneOptions
from geowave_plugin.sections.palette import Colouring
from geowave_plugin.sections.planes import Series, cells_on, trace_of

LINES = st.sampled_from(
    [("plan", 90), ("x", 90), ("y", 90), (((105, 195), (150, 240)), 90), (((150, 200), (100, 230)), 55)]
)
FRAME = {"spacing": (10, 7, 3), "origin": (100, 200, -30)}


@given(LINES, st.sampled_from([0, 90, 25]), st.sampled_from(["copy", "cast_to_structured_grid"]))
def test_each_pixel_shows_the_cell_that_holds_its_point(line, azimuth, cast):
    grid = gw.grid((6, 5, 4), azimuth=azimuth, **FRAME)
    geometry = geometry_of(getattr(grid, cast)())
    series = Series.of(geometry, PlaneOptions(*line))
    position = series.centred(0.37 * series.span[0] + 0.63 * series.span[1])
    indices, inside = cells_on(geometry, series, position)
    pixels = (np.random.default_rng(0).random((200, 2)) * inside.shape).astype(int)
    flat = series.extent[0] + (pixels[:, ::-1] + 0.5) / inside.shape[::-1] * np.ptp(series.extent, axis=0)
    cells = np.where(inside, indices[0] + 6 * indices[1] + 30 * indices[2], -1)
    pictured = cells[tuple(pixels.T)]
    assert np.mean(pictured == geometry_of(grid).locate(series.to_world(flat, position))) > 0.98


@given(LINES, st.floats(1, 9))
def test_a_corridor_holds_the_length_that_lies_within_it(line, corridor):
    series = Series.of(geometry_of(gw.grid((6, 5, 4), **FRAME)), PlaneOptions(*line))
    ends = np.random.default_rng(0).uniform((100, 200, -30), (160, 235, -18), (40, 2, 3))
    segments = HoleSegments(ends, np.arange(40), np.zeros(40, int), np.tile([0.0, 1], (40, 1)), ["a"], False)
    position = np.mean(series.span)
    points = ends[:, :1] + np.linspace(0, 1, 2001)[:, None] * (ends[:, 1:] - ends[:, :1])
    within = np.abs((points - series.to_world([0, 0], position)) @ series.normal) <= corridor
    near = Corridors(segments, series).around(position, corridor)
    assert np.diff(near.depths).sum() == pytest.approx(within.mean(axis=1).sum(), abs=0.04)


def test_the_trace_of_a_sphere_is_a_circle():
    sphere = pv.Sphere(radius=5, theta_resolution=90, phi_resolution=90)
    series = Series.of(geometry_of(gw.grid((2, 2, 2))), PlaneOptions("y"))
    trace = trace_of(sphere.points, sphere.regular_faces, series, 3)
    assert np.linalg.norm(trace, axis=2) == pytest.approx(4, abs=0.01)


def test_ticks_are_round_mine_coordinates():
    assert ticks(np.array([500_050, 7e6, 9]), np.array([500_250, 7e6 + 100, 9]), 4, True) == [
        (0.25, "500100 E\n7000025 N"),
        (0.75, "500200 E\n7000075 N"),
    ]


def test_skewed_grades_get_round_classes_that_share_out_the_blocks():
    normal = np.random.default_rng(0).normal(size=9000)
    grades = np.exp(1.5 * normal - 2)
    palette = Colouring().palette(None, grades)
    assert {f"{cutoff:e}"[:3] for cutoff in palette.cutoffs} <= {"1.0", "2.0", "5.0"}
    _, counts = np.unique(palette.paint(grades), axis=0, return_counts=True)
    assert counts.max() < 0.35 * 9000
    assert Colouring().palette(None, normal).cutoffs == ()
    assert Colouring(cutoffs=(1,)).palette(None, normal).labels == ["up to 1", "above 1"]
