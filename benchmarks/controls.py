"""How closely wavesim follows its controls, on synthetic data."""

import numpy as np
from harness import heading, main, row
from scipy import ndimage

import geowave_plugin as gw

SHAPE = (200, 160)


def sand(count, **control):
    """Return realisations of the synthetic channels as (n, nx, ny), with 1 for sand."""
    result = gw.wavesim(gw.grid(SHAPE), gw.datasets.channels(), n_realisations=count, seed=1, workers=1, **control)
    return gw.realisations(result)[..., 0].astype(float)


def proportions(small):
    """The error in the share of sand, for targets 0.1 either side of the image's and for a curve by layer."""
    count = 1 if small else 10
    heading("target", "error")
    for target in gw.datasets.channels()["facies"].mean() + np.array([-0.1, 0.1]):
        share = sand(count, proportions={1: target, 0: 1 - target}).mean()
        row(f"{target:.3f}", f"{abs(share - target):.3f}")
    curve = np.linspace(0.1, 0.5, SHAPE[1])
    shares = sand(count, proportions={1: curve, 0: 1 - curve}).mean(axis=(0, 1))
    row("0.1 to 0.5 by layer", f"{np.abs(shares - curve).mean():.3f}")


def soft(small):
    """The frequency of sand in four classes of its given probability."""
    x, y = np.indices(SHAPE)
    probability = np.clip(0.3 + 0.35 * np.sin(x / 25) * np.cos(y / 22), 0, 1)
    frequency = sand(1 if small else 40, soft={1: probability}).mean(axis=0)
    classes = np.digitize(probability, [0.15, 0.3, 0.45])
    heading("probability", "frequency")
    for number in range(4):
        row(f"{probability[classes == number].mean():.2f}", f"{frequency[classes == number].mean():.2f}")


def rotation(small):
    """The error in the heading of channels, in seven strips of a field that turns by 100 degrees."""
    x = np.indices(SHAPE)[0]
    angles = 100 * (x / x.max() - 0.5)
    smoothed = ndimage.gaussian_filter(sand(1 if small else 24, rotation=angles), (0, 2, 2))
    along_x, along_y = np.gradient(smoothed, axis=(1, 2))
    doubled = (along_y + 1j * along_x) ** 2  # with the angle doubled, the two banks of a channel agree
    errors = []
    for strip in np.array_split(np.arange(SHAPE[0]), 7):
        direction = np.angle(doubled[:, strip].mean(), deg=True) / 2
        errors.append(abs(direction - angles[strip].mean()))
    heading("mean error in degrees", "largest")
    row(f"{np.mean(errors):.0f}", f"{np.max(errors):.0f}")


def auxiliary(small):
    """The prediction error in the synthetic analogue of Olympic Dam, without and with its geophysics."""
    grid, training, holes, truth = gw.datasets.olympic_dam_analogue(copper=True, geophysics=True)
    heading("auxiliary", "prediction error")
    for variable in (None, "inverted_density"):
        count = 2 if small else 20
        result = gw.wavesim(grid, training, data=holes, auxiliary=variable, n_realisations=count, seed=1, workers=1)
        row(variable, f"{gw.validate(result, data=holes, truth=truth).numbers['score_ratio']:.2f}")


if __name__ == "__main__":
    main(proportions, soft, rotation, auxiliary)
