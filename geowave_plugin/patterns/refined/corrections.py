"""Correcting the few cells whose pasted category contradicts a hard datum or a soft probability of 0."""

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import axis_steps, places
from ...core.hard_data import Target
from ...core.random import uniforms
from ...core.ties import highest
from ..image import TrainingImage

_RINGS = 4  # The cells along each axis within which a suitable neighbour is sought. A judgement.


def correct_sources(
    sources: NDArray[np.int32], image: TrainingImage, target: Target, soft: NDArray | None, key: int
) -> None:
    """Give each such cell, in place, the source of a suitable neighbour, or else a suitable cell of the image."""
    hard = target.hard
    required = np.full(sources.size, -1, np.int16)
    required[hard.cells] = image.to_symbols(hard.values)
    active = np.ones(sources.size, bool) if target.active is None else target.active

    def suits(cells: NDArray, offered: NDArray) -> NDArray[np.bool_]:
        symbols = image.symbols[offered]
        good = (offered >= 0) & ((required[cells] < 0) | (required[cells] == symbols) | (image.categories is None))
        return good if soft is None else good & (soft[cells, symbols] != 0)

    cells = np.flatnonzero(active)
    cells = cells[~suits(cells, sources[cells])]
    for ring in range(1, _RINGS + 1):
        for move in ring * np.vstack([np.eye(3, dtype=np.int64), -np.eye(3, dtype=np.int64)]):
            beside = np.clip(places(cells, target.shape) + move, 0, np.subtract(target.shape, 1))
            offered = sources[(beside * axis_steps(target.shape)).sum(axis=1)]
            taken = suits(cells, offered)
            sources[cells[taken]] = offered[taken]
            cells = cells[~taken]
    symbols = required[cells]
    if soft is not None:
        symbols = np.where(symbols < 0, highest(soft[cells].T, cells)[0], symbols)
    for symbol in np.unique(symbols):
        chosen = cells[symbols == symbol]
        known = np.flatnonzero(image.known)
        gaps = np.abs(image.symbols[known] - symbol)
        choices = known[gaps == gaps.min()]
        sources[chosen] = choices[(uniforms(key, chosen.size) * choices.size).astype(np.int64)]
