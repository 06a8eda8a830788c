"""Truths to withhold, and the holes that are drilled in them. Arrays have the shape (nx, ny, nz)."""

from dataclasses import dataclass

import numpy as np

import geowave_plugin as gw


@dataclass(frozen=True)
class Case:
    """A training image, and perhaps a truth of which the `drilled` cells are given to the simulator."""

    training: np.ndarray
    categorical: bool = True
    truth: np.ndarray | None = None
    drilled: np.ndarray | None = None

    @property
    def shape(self):
        return self.training.shape if self.truth is None else self.truth.shape

    @property
    def data(self):
        return None if self.truth is None else samples(self.truth, self.drilled)


def vertical_holes(shape, count, seed=0):
    """Return which cells lie in some holes at random places. On a 2D grid each hole is one cell."""
    collars = np.zeros(shape[0] * shape[1], bool)
    collars[np.random.default_rng(seed).choice(collars.size, count, replace=False)] = True
    return np.broadcast_to(collars.reshape((*shape[:2], 1), order="F"), shape)


def samples(truth, drilled, spacing=1):
    """Return a table of the truth at the centres of the drilled cells."""
    cells = np.argwhere(drilled.T)[:, ::-1]
    x, y, z = spacing * (cells.T + 0.5)
    return {"x": x, "y": y, "z": z, "value": truth[tuple(cells.T)]}


def gaussian_field(shape, variogram, seed, spacing=1):
    """Return one synthetic field with a mean of 0."""
    return gw.realisation(gw.dwsim(gw.grid(shape, spacing=spacing), variogram, seed=seed, workers=1), 0).astype(float)
