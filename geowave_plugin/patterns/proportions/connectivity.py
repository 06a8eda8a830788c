"""How much better connected an image's bodies are than those of a Gaussian field with the same covariance.

Local proportions are a Gaussian field. Where that field has bodies like the image's, patterns can follow it closely.
Where the image has long thin bodies, such as channels, following it closely would cut them into blobs.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from ...core.random import generator, stream
from ..image import TrainingImage

_MOST_CELLS = 2**16  # A larger image is measured on its central part, to bound the time.
_MOST_BODIES = 4  # Only the commonest categories are measured, for the same reason.
_RAREST = 0.03  # A rarer category has too few bodies for a stable ratio. A judgement.


def excess_connectivity(image: TrainingImage, bins: NDArray[np.uint8]) -> float:
    """Return the greatest ratio, over the categories, of the image's connectivity to the Gaussian field's.

    Connectivity is the probability that two cells of the category are connected. The field is the category's indicator
    with its Fourier phases drawn at random (Theiler et al., 1992), truncated to the same proportion. For values, the
    categories are the highest third and the lowest.
    """
    shape = np.array(image.shape)
    while shape.prod() > _MOST_CELLS:
        shape[shape.argmax()] = shape.max() * 9 // 10
    starts = (image.shape - shape) // 2
    middle = tuple(map(slice, starts, starts + shape))
    symbols = image.symbols.reshape(image.shape, order="F")[middle]
    known = image.known.reshape(image.shape, order="F")[middle]
    if not known.any():
        return 1.0
    binned = bins[symbols]
    n_bins = int(bins.max()) + 1
    if image.categories:
        counts = np.bincount(binned[known])
        commonest = np.argsort(-counts, kind="stable")[:_MOST_BODIES]
        bodies = [binned == bin_ for bin_ in commonest]
    else:
        bodies = [binned < n_bins / 3, binned >= 2 * n_bins / 3]
    random = generator(stream("phases"))
    noise = fft.rfftn(random.standard_normal(binned.shape))
    ratios = [1.0]
    for body in bodies:
        share = float(body[known].mean())
        if _RAREST < share < 1:
            centred = (body - share) * known
            amplitudes = np.abs(fft.rfftn(centred))
            field = fft.irfftn(amplitudes * noise / np.abs(noise), binned.shape).round(9)
            gaussian = field >= np.quantile(field[known], 1 - share)
            ratios.append(_connected(body & known) / _connected(gaussian & known))
    return max(ratios)


def _connected(body: NDArray[np.bool_]) -> float:
    """Return the probability that two of its cells are connected (Renard and Allard, 2013).

    It is sum(n^2) / sum(n)^2, where n is the size of each connected component.
    """
    components, _ = ndimage.label(body)
    sizes = np.bincount(components.ravel())[1:]
    return int(sizes @ sizes) / int(sizes.sum()) ** 2
