"""A block model at mine coordinates, and solids within it."""

import numpy as np
import pyvista as pv

import geowave_plugin as gw

UTM = np.array([680_000.0, 6_630_000.0, 0.0])
GRID = gw.grid((20, 16, 10), spacing=10, origin=UTM)
CENTRES = np.asarray(GRID.cell_centers().points) - UTM


def placed(mesh):
    mesh = mesh.triangulate()
    mesh.points = mesh.points.astype(float) + UTM
    return mesh


def box(*bounds):
    return placed(pv.Box(bounds))


def within(*bounds):
    return ((np.array(bounds[::2]) < CENTRES) & (np.array(bounds[1::2]) > CENTRES)).all(axis=1)
