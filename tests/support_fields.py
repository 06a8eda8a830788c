"""Gaussian fields on a small map, and samples of them."""

import numpy as np

import geowave_plugin as gw

MODEL = "0.05 nugget + 0.95 spherical(20)"
GRID = gw.grid((60, 60))


def fields(count, seed=0):
    return gw.realisations(gw.fftsim(GRID, MODEL, n_realisations=count, seed=seed))[..., 0].astype(float)


def drilled(values, where):
    x, y = np.nonzero(where)
    return {"x": x + 0.5, "y": y + 0.5, **{name: column[where] for name, column in values.items()}}


def some(share, seed=0):
    return np.random.default_rng(seed).random((60, 60)) < share
