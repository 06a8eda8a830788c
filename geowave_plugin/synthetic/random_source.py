"""Seeded random numbers and smooth random fields for the synthetic data."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from ..core.random import stream, uniforms


class RandomSource:
    """Random numbers from one named stream. What a call returns depends on the number of calls before it."""

    def __init__(self, *labels: int | str) -> None:
        self._key = stream(*labels)
        self._calls = 0

    def uniforms(self, count: int) -> NDArray[np.float64]:
        self._calls += 1
        return uniforms(stream(self._key, self._calls), count)

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * float(self.uniforms(1)[0])

    def smooth(self, shape: tuple[int, ...], widths: tuple[float, ...]) -> NDArray[np.float64]:
        """Return a Gaussian field of mean 0 and variance 1: white noise blurred over `widths` cells along the axes."""
        probabilities = np.maximum(self.uniforms(int(np.prod(shape))), 2.0**-53)  # 0 would have an infinite score
        noise = special.ndtri(probabilities).reshape(shape)
        field = ndimage.gaussian_filter(noise, widths, mode="wrap")
        standardised = (field - field.mean()) / (field.std() or 1)
        return np.round(standardised, 9)  # so that it is the same under any numpy
