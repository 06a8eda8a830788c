"""Desurveying by minimum curvature, in which a hole follows a circular arc from each survey to the next.

At a distance s below a survey with unit direction t, the hole has turned through the angle a = s * dogleg / L, where L
is the distance to the next survey. It has then moved by

    s * (t * sin(a) / a + n * (1 - cos(a)) / a)

where n is the unit vector at right angles to t that points towards the centre of the arc.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Points, expand

Depths = NDArray[np.float64]

# An arc is drawn as chords that stray from it by at most this distance, a judgement that is 1 cm if units are metres.
# With k chords that distance is about L * dogleg / (8 * k^2), which gives k in `Trace.knots`.
_SAG = 0.01
# An arc is not cut into chords that turn by much less than this. It is a judgement that limits their number.
_LEAST_TURN = np.radians(0.1)


def headings(azimuths: NDArray, plunges: NDArray) -> Points:
    """Return unit vectors, given degrees clockwise from north and degrees below the horizontal."""
    azimuths = np.radians(azimuths)
    plunges = np.radians(plunges)
    level = np.round(np.cos(plunges), 15)  # so that a vertical hole is exactly so
    return np.column_stack([level * np.sin(azimuths), level * np.cos(azimuths), -np.sin(plunges)])


@dataclass(frozen=True)
class Trace:
    """The path of a hole, from surveys at increasing depths that start at 0. Below the last survey it is straight."""

    collar: Points
    depths: Depths
    headings: Points

    @cached_property
    def doglegs(self) -> NDArray[np.float64]:
        """The angle in radians from each survey to the next."""
        chords = np.linalg.norm(np.diff(self.headings, axis=0), axis=1)
        return 2 * np.arcsin(np.minimum(chords / 2, 1))

    def at(self, depths: Depths) -> Points:
        """Return the coordinates of the points at these depths down the hole."""
        lengths = np.diff(self.depths)
        last = self.depths.size - 1
        stations = np.cumsum([self.collar, *self._moves(np.arange(last), lengths)], axis=0)
        above = np.maximum(np.searchsorted(self.depths, depths, "right") - 1, 0)
        return stations[above] + self._moves(above, depths - self.depths[above])

    def knots(self) -> Depths:
        """Return the depths between which the hole can be drawn as straight."""
        lengths = np.diff(self.depths)
        turns = self.doglegs
        within_sag = np.sqrt(lengths * turns / (8 * _SAG))
        counts = np.ceil(np.minimum(within_sag, turns / _LEAST_TURN)).astype(np.int64)
        arc, rank = expand(counts + (counts > 0))
        return np.unique(self.depths[arc] + lengths[arc] * rank / counts[arc])

    def _moves(self, above: NDArray, lengths: Depths) -> Points:
        """Return the displacements from the surveys `above`, over `lengths` along their arcs."""
        start = self.headings[above]
        end = self.headings[np.minimum(above + 1, self.depths.size - 1)]
        curvatures = np.append(self.doglegs / np.diff(self.depths), 0)
        turn = curvatures[above] * lengths
        inward = end - start * (start * end).sum(axis=1, keepdims=True)
        inward /= np.maximum(np.linalg.norm(inward, axis=1, keepdims=True), 1e-300)
        ahead = np.sinc(turn / np.pi)  # sin(a) / a
        aside = np.sin(turn / 2) * np.sinc(turn / (2 * np.pi))  # (1 - cos(a)) / a
        return lengths[:, None] * (ahead[:, None] * start + aside[:, None] * inward)
