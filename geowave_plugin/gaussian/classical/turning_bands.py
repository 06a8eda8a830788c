"""Turning bands: a field as the sum of many that each vary along one line (Emery and Lantuéjoul, 2006).

    field(x) = sum over L lines of process(x . direction) / sqrt(L)

A spherical structure's lines carry ramps of random sign, and an exponential is a mixture of sphericals of random range.
A Gaussian structure's lines carry cosines. The lines are continuous, so the cells may lie anywhere.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.jit import float_kernel
from ...core.progress import Progress
from ...core.random import generator
from ...core.threads import in_pieces
from ...core.variable import Values
from ..problem import Problem
from ..variogram_array import EXPONENTIAL, GAUSSIAN, Terms, terms_of

_BLOCK = 512  # cells that take every line in turn; their coordinates and sums, 16 kB, stay in the processor's cache
# The Taylor coefficients of cos(2 pi x) in powers of x^2, from the highest. Twelve reach about 1e-12 for |x| <= 0.5.
_COSINE = tuple((-1) ** k * math.tau ** (2 * k) / math.factorial(2 * k) for k in reversed(range(12)))


@dataclass(frozen=True)
class TurningBands:
    """A prepared tbsim, for the active `cells` of a grid of `size` cells."""

    size: int
    cells: NDArray[np.int64]
    points: Values  # (axis, cell)
    terms: Terms
    lines: int

    def draw(self, key: int, progress: Progress) -> NDArray:
        random = generator(key)
        values = math.sqrt(self.terms[0, 1]) * random.standard_normal(self.cells.size)
        structures = [(self._lines(term, random), term[0] == GAUSSIAN) for term in self.terms[1:]]
        keys = random.integers(2**32, size=(len(structures), self.lines), dtype=np.uint32)

        def work(piece: slice) -> None:
            xs, ys, zs = self.points[:, piece]
            for (lines, smooth), signs in zip(structures, keys, strict=True):
                _add_lines(lines, signs, smooth, xs, ys, zs, values[piece])

        in_pieces(work, values.size, 50_000_000 // self.lines + 1, 1, progress)
        field = np.zeros(self.size)
        field[self.cells] = values
        return field

    def _lines(self, term: Values, random: np.random.Generator) -> Values:
        """Return a row for each line: its periods per unit of x, y and z, its phase, and its amplitude.

        The directions lie on a golden-angle spiral over a hemisphere, turned at random. A ramp has a variance of 1/12
        and a cosine one of 1/2.
        """
        height = (np.arange(self.lines) + 0.5) / self.lines
        turn = np.arange(self.lines) * math.pi * (3 - 5**0.5)
        across = np.sqrt(1 - height**2)
        spiral = np.column_stack([across * np.cos(turn), across * np.sin(turn), height])
        rotation = np.linalg.qr(random.standard_normal((3, 3)))[0]
        frequency = np.ones(self.lines)
        variance = 1 / 12
        if term[0] == EXPONENTIAL:
            shapes = np.where(random.random(self.lines) < 2 / 3, 3, 2)
            frequency = 3 / random.gamma(shapes)
        elif term[0] == GAUSSIAN:
            frequency = np.sqrt(6 * random.chisquare(3, self.lines)) / (2 * math.pi)
            variance = 1 / 2
        waves = frequency[:, None] * spiral @ rotation.T @ term[3:].reshape(3, 3)
        amplitude = np.full(self.lines, math.sqrt(term[1] / variance / self.lines))
        return np.column_stack([waves, random.random(self.lines), amplitude])


def prepare(problem: Problem, lines: int) -> TurningBands:
    """Prepare to simulate the active cells with so many lines for each structure."""
    cells = problem.active_cells()
    points = problem.centres(cells).T.copy()
    return TurningBands(problem.size, cells, points, terms_of(problem.model), lines)


@float_kernel
def _add_lines(lines: Values, keys: NDArray, smooth: bool, xs: Values, ys: Values, zs: Values, values: Values) -> None:
    """Add every line's process to `values`. A ramp's sign is a hash of its number, so no line needs to be stored."""
    for first in range(0, values.size, _BLOCK):
        x = xs[first:]
        y = ys[first:]
        z = zs[first:]
        sums = values[first : first + _BLOCK]
        for line in range(len(lines)):
            a = lines[line, 0]
            b = lines[line, 1]
            c = lines[line, 2]
            phase = lines[line, 3]
            amplitude = lines[line, 4]
            key = keys[line]
            if smooth:
                for cell in range(sums.size):
                    along = a * x[cell] + b * y[cell] + c * z[cell] + phase
                    square = (along - np.floor(along) - 0.5) ** 2
                    wave = 0.0
                    for coefficient in _COSINE:  # a series, as the library's cosine does not vectorise
                        wave = wave * square + coefficient
                    sums[cell] += amplitude * wave
            else:
                for cell in range(sums.size):
                    along = a * x[cell] + b * y[cell] + c * z[cell] + phase
                    ramp = np.floor(along)
                    bits = np.uint32(np.uint32(np.uint32(np.int64(ramp)) + key) * np.uint32(0x9E3779B1))
                    bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(15))) * np.uint32(0x85EBCA6B))
                    bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(13))) * np.uint32(0xC2B2AE35))
                    signed = amplitude if bits >> np.uint32(31) else -amplitude
                    sums[cell] += signed * (along - ramp - 0.5)
