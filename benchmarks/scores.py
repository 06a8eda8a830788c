"""How ensembles are scored. It uses none of GeoWave's own measures, so a fault in those cannot flatter a result.

An image is an array of shape (nx, ny, nz). An ensemble has one more axis in front, for the realisations.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from scipy.spatial.distance import jensenshannon

# Prediction and uncertainty


def difference(first, second, categorical):
    """Return 1 between unlike rock types, or the absolute difference between values."""
    if categorical:
        return first != second
    return np.abs(first - second)


def mean_difference(members, categorical):
    """Return the mean difference between two realisations, over all pairs of them."""
    count = len(members)
    total = sum(difference(members[:i], members[i], categorical).mean() * i for i in range(1, count))
    return total / (count * (count - 1) / 2)


def prediction_error(members, truth, categorical):
    """Return half the Brier score of rock types, or the CRPS of values.

    These are the fair scores of Ferro (2014), whose expectation does not depend on the number of realisations.
    """
    return difference(members, truth, categorical).mean() - mean_difference(members, categorical) / 2


def histogram_error(truth, categorical):
    """Return the prediction error of one who knows the truth's histogram and nothing else."""
    if categorical:
        shares = np.unique(truth, return_counts=True)[1] / truth.size
        return (1 - np.sum(shares**2)) / 2
    levels = np.arange(1, truth.size) / truth.size
    return np.sum(levels * (1 - levels) * np.diff(np.sort(truth)))


def coverage(members, truth):
    """Return the chance that each true value lies between P10 and P90.

    The n realisations leave n + 1 gaps, each of which a sound ensemble's truth falls into equally often. A gap that
    straddles P10 or P90 counts in part, so the expectation is 0.8 for any n. Ties join gaps.
    """
    gaps = len(members) + 1
    lower = np.sum(members < truth, axis=0) / gaps
    upper = 1 - np.sum(members > truth, axis=0) / gaps
    return (np.clip(upper, 0.1, 0.9) - np.clip(lower, 0.1, 0.9)) / (upper - lower)


def spread_over_error(members, truth):
    """Return the ensemble's standard deviation over the error of its mean, which is 1 if it is sound."""
    variance = members.var(axis=0, ddof=1).mean() * (1 + 1 / len(members))
    return np.sqrt(variance / np.mean((members.mean(axis=0) - truth) ** 2))


# Likeness to an image


def pairs(image, axis, lag):
    """Return the tails and the heads of all pairs of cells that lie a lag apart along an axis."""
    along = np.swapaxes(image, 0, axis)
    return along[:-lag], along[lag:]


def lags_of(image, ensemble):
    """Return each (axis, lag) for lags of 1, 2, 4 ... 32 cells, up to a third of the image and of the grid."""
    sides = np.minimum(image.shape, ensemble.shape[1:])
    return [(axis, lag) for axis in range(3) for lag in (1, 2, 4, 8, 16, 32) if 3 * lag <= sides[axis]]


def variogram(image, lags, categorical):
    return np.array([np.square(difference(*pairs(image, *lag), categorical)).mean() / 2 for lag in lags])


def variogram_error(image, ensemble, categorical):
    """Return the mean relative error of the ensemble's variogram along the axes."""
    lags = lags_of(image, ensemble)
    simulated = np.mean([variogram(member, lags, categorical) for member in ensemble], axis=0)
    return np.abs(simulated / variogram(image, lags, categorical) - 1).mean()


def pattern_counts(image, n_codes, stride):
    """Return how often each pattern of 3 x 3 cells, or 2 x 2 x 2 in 3D, occurs among cells a stride apart."""
    template = np.array((3, 3, 1) if image.shape[2] == 1 else (2, 2, 2))
    windows = sliding_window_view(image, stride * (template - 1) + 1)
    patterns = windows[..., ::stride, ::stride, ::stride].reshape(-1, template.prod())
    numbers = patterns @ n_codes ** np.arange(template.prod())
    return np.bincount(numbers, minlength=n_codes ** template.prod())


def pattern_error(image, ensemble):
    """Return the Jensen-Shannon divergence of small patterns in bits, as a mean over strides of 1, 2 and 4."""
    n_codes = max(image.max(), ensemble.max()) + 1
    divergences = []
    for stride in (1, 2, 4):
        wanted = pattern_counts(image, n_codes, stride)
        simulated = sum(pattern_counts(member, n_codes, stride) for member in ensemble)
        divergences.append(jensenshannon(wanted, simulated, base=2) ** 2)
    return np.mean(divergences)


def bodies_per_cell(inside):
    return max(ndimage.label(inside)[1], 1) / inside.size


def body_error(image, ensemble):
    """Return the mean error in the number of connected bodies of a rock type, where 1 is a factor of two."""
    errors = []
    for code in np.unique(image):
        simulated = np.mean([bodies_per_cell(member == code) for member in ensemble])
        errors.append(np.log2(simulated / bodies_per_cell(image == code)))
    return np.abs(errors).mean()


def connectivity(inside, lags):
    """Return, for each lag, the chance that two cells of a rock type belong to one body."""
    bodies = ndimage.label(inside)[0]
    chances = []
    for lag in lags:
        tails, heads = pairs(bodies, *lag)
        both_inside = (tails > 0) & (heads > 0)
        chances.append(np.sum(both_inside & (tails == heads)) / max(both_inside.sum(), 1))
    return np.array(chances)


def connectivity_error(image, ensemble):
    lags = lags_of(image, ensemble)
    errors = []
    for code in np.unique(image):
        simulated = np.mean([connectivity(member == code, lags) for member in ensemble], axis=0)
        errors.append(simulated - connectivity(image == code, lags))
    return np.abs(errors).mean()


def window_hashes(image, window):
    """Return a number for each place of a window, which is the same wherever its cells are."""
    random = np.random.default_rng(0)
    hashes = image.astype(np.uint64)
    for axis, width in enumerate(window):
        multipliers = 2 * random.integers(2**63, size=width, dtype=np.uint64) + np.uint64(1)
        hashes = sliding_window_view(hashes, width, axis) @ multipliers
    return hashes.ravel()


def copied_share(image, ensemble):
    """Return the share of windows of 40 x 40 cells, or 16 x 16 x 8, that are exact copies of one place of the image."""
    window = (40, 40, 1) if image.shape[2] == 1 else (16, 16, 8)
    hashes, counts = np.unique(window_hashes(image, window), return_counts=True)
    return np.mean([np.isin(window_hashes(member, window), hashes[counts == 1]).mean() for member in ensemble])
