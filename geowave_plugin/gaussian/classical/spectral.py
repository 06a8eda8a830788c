"""Simulation by circulant embedding (Dietrich and Newsam, 1997).

The grid is embedded in a larger periodic one, a torus. There the Fourier coefficients of a stationary field are
independent, and their variances, the powers, are the Fourier transform of the covariance:

    field = inverse FFT of (sqrt(powers) * complex normal numbers)
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...core import memory
from ...core.errors import by, warn
from ...core.geometry import Shape, as_shape
from ...core.progress import Progress, part
from ...core.random import generator
from ...core.variable import Values
from ..lattice import covariance_table, wrapped
from ..problem import Problem

# Relative errors of the variogram: the torus stops growing below the first, and the user is warned above the second.
# Both are judgements.
_GOOD = 0.005
_POOR = 0.05
_GROWTH = 1.5  # of the torus's margin from one trial to the next; a judgement between trials and wasted cells
# A torus may grow to so many cells or so many times the grid's, whichever is more. These limit memory, by judgement.
_MOST_CELLS = 2**20
_MOST_TIMES = 16


@dataclass(frozen=True)
class Embedded:
    """A prepared fftsim. Its shapes are in the order (z, y, x)."""

    shape: Shape
    torus: Shape
    amplitudes: NDArray[np.float32]

    def draw(self, key: int, progress: Progress) -> NDArray:
        pairs = generator(key).standard_normal((*self.amplitudes.shape, 2), np.float32)
        waves = pairs.view(np.complex64)[..., 0]
        waves *= self.amplitudes
        progress(0.5)
        nz, ny, nx = self.shape
        field = fft.irfftn(waves, self.torus, overwrite_x=True, norm="ortho")
        return field[:nz, :ny, :nx].flatten()


def prepare(problem: Problem, progress: Progress) -> Embedded:
    """Find the smallest torus that reproduces the model, or else the best one within the limits on size.

    A torus that is too small gives negative powers. Setting them to 0 adds noise, which is the error that is measured.
    """
    shape = np.array(problem.lattice.shape)
    support = problem.lattice.support(problem.model)
    margin = np.minimum(support, shape - 1)
    most = max(_MOST_CELLS, _MOST_TIMES * problem.size)
    best: tuple[float, Shape, Values] | None = None
    while True:
        torus = as_shape(fft.next_fast_len(int(size), True) for size in shape + margin)
        if best is not None and math.prod(torus) > most:
            break
        memory.require(80.0 * math.prod(torus), f"A torus of {by(torus)} cells", "Use dwsim.")
        powers, error = _powers(problem, torus, support, part(progress, 0, 0))
        if best is None or error < best[0]:
            best = error, torus, powers
        if error <= _GOOD or (margin >= support).all():
            break
        margin = np.minimum(np.ceil((margin + 1) * _GROWTH), support)
    error, torus, powers = best
    if error > _POOR:
        warn(
            f"fftsim misses this variogram by up to {error:.0%}, as its range is long for the grid. "
            "dwsim and tbsim have no such limit."
        )
    # The inverse transform keeps only the real part of the waves that are their own mirror images along x.
    powers[..., 1 : (torus[0] + 1) // 2] /= 2
    return Embedded(as_shape(shape[::-1]), torus[::-1], np.sqrt(powers).astype(np.float32))


def _powers(problem: Problem, torus: Shape, support: Values, progress: Progress) -> tuple[Values, float]:
    """Return the spectrum without its negative part, and the worst relative error that this leaves in the variogram.

    Beyond the grid's own lags the covariance may be anything, so it is tapered to 0 where it has not faded by itself.
    """
    shape = np.array(problem.lattice.shape)
    reach = np.minimum(support, torus - shape).astype(np.int64)
    table = covariance_table(problem.terms, reach, problem.threads, progress)
    for axis in np.flatnonzero(reach < support):
        distances = np.abs(np.arange(-reach[axis], reach[axis] + 1))
        beyond = np.maximum(distances - (shape[axis] - 1), 0)
        taper = np.cos(np.pi / 2 * beyond / (beyond.max() + 1)) ** 2
        table *= taper.reshape([-1 if other == axis else 1 for other in range(3)])
    wanted = wrapped(table, torus).T
    powers = np.maximum(fft.rfftn(wanted).real, 0)
    progress(1.0)
    excess = fft.irfftn(powers, wanted.shape) - wanted
    added_variance = excess.flat[0]
    sizes = zip(shape[::-1], wanted.shape, strict=True)
    grid_lags = np.ix_(*(np.arange(1 - size, size) % around for size, around in sizes))
    errors = np.abs(added_variance - excess[grid_lags]) / (1 - wanted[grid_lags] + 1e-4)
    return powers, max(float(errors.max()), added_variance)
