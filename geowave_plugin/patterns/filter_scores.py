"""The filters of filtersim (Zhang, Switzer and Journel, 2006), which the wavesim paper takes as its baseline."""

import numpy as np
from numpy.typing import NDArray

from .template import Template


def filter_scores(template: Template) -> NDArray[np.float64]:
    """Rows for the average, the gradient and the curvature along each axis: six in 2D and nine in 3D."""
    rows = []
    for lags, side in zip(template.lags.T, template.size, strict=True):
        if side > 1:
            reach = lags / (side // 2)
            rows += [1 - np.abs(reach), reach, 2 * np.abs(reach) - 1]
    return np.array(rows)
