"""Whether wavesim's realisations vary as much as the truth does, over many withheld truths."""

import itertools

import numpy as np
import public_data
import scores
from cases import Case, gaussian_field, vertical_holes
from harness import heading, main, row
from scipy import linalg, signal
from scipy.stats import gmean

import geowave_plugin as gw


def nested_zones():
    """Return a synthetic image of four rock types in steep bodies, each inside the one before."""
    return np.digitize(gaussian_field((192, 128, 64), "0.003 nugget + 1 gaussian(17, 9, 21)", seed=1), [-0.1, 0.6, 1.4])


def lenses():
    """Return a synthetic image of flat lenses."""
    return gaussian_field((320, 120, 24), "0.003 nugget + 1 gaussian(24, 16, 5; 30)", seed=1) > 0.8


def veins():
    """Return a synthetic image of thin, winding veins."""
    return np.abs(gaussian_field((640, 320, 1), "0.001 nugget + 1 gaussian(50, 28; 30)", seed=1)) < 0.22


# For each geology: its image, the axis across which that is halved, the shape of a truth, and the number of holes.
GEOLOGIES = {
    "ellipses, 2D": (lambda: public_data.image("ellipses.sgems"), 0, (80, 80, 1), 40),
    "the Lena delta, 2D": (lambda: public_data.image("lena_delta.sgems"), 1, (96, 96, 1), 80),
    "folds, 3D": (lambda: public_data.image("folds.zip"), 2, (40, 36, 30), 6),
    "fluvsim channels, 3D": (lambda: public_data.image("fluvsim.zip")[::2, ::2], 2, (40, 40, 24), 12),
    "synthetic nested zones, 3D": (nested_zones, 0, (40, 40, 32), 16),
    "synthetic lenses, 3D": (lenses, 0, (40, 30, 24), 10),
    "synthetic veins, 2D": (veins, 0, (80, 80, 1), 80),
}


def drilled_truths(image, axis, shape, n_holes, count):
    """Return cases that share one half of an image for training, with truths that are cut from the other half."""
    training, elsewhere = np.array_split(image.astype(int), 2, axis)
    places = list(np.ndindex(*np.floor_divide(elsewhere.shape, shape)))
    cases = []
    for seed, place in enumerate(np.random.default_rng(0).permutation(places)[:count]):
        x, y, z = place * shape
        truth = elsewhere[x : x + shape[0], y : y + shape[1], z : z + shape[2]]
        cases.append(Case(training, truth=truth, drilled=vertical_holes(shape, n_holes, seed)))
    return cases


def covariance_table(indicator, shape):
    """Return an image's covariance at every lag that a grid has, tapered at long lags. Lag 0 is in the middle."""
    residual = indicator - indicator.mean()
    table = signal.correlate(residual, residual, method="fft") / residual.size
    table = np.pad(table, [(side, side) for side in shape])
    lags = np.ix_(*(np.arange(1 - side, side) for side in shape))
    at_lags = table[tuple(lag + length // 2 for lag, length in zip(lags, table.shape, strict=True))]
    distance_squared = sum((lag / (0.75 * side)) ** 2 for lag, side in zip(lags, shape, strict=True))
    return at_lags * np.exp(-distance_squared)


def indicator_kriging(case, tables):
    """Return each rock type's probability in every cell, by simple kriging with its table of covariances."""
    cells = np.argwhere(case.drilled)
    i, j, k = (cells[:, None] - cells + np.subtract(case.shape, 1)).T
    estimates = []
    for code, table in enumerate(tables):
        share = np.mean(case.training == code)
        covariances = table[i, j, k] + 0.001 * np.eye(len(cells))
        dual_weights = np.zeros(case.shape)
        dual_weights[case.drilled] = linalg.solve(covariances, (case.truth[case.drilled] == code) - share)
        estimates.append(share + signal.fftconvolve(dual_weights, table, mode="same"))
    estimates = np.clip(estimates, 1e-6, 1)
    return estimates / estimates.sum(axis=0)


def error_over_kriging(cases, ensembles):
    """Return the ensembles' Brier score in the undrilled cells, over that of indicator kriging."""
    training = cases[0].training
    codes = np.arange(training.max() + 1)
    tables = [covariance_table(training == code, cases[0].shape) for code in codes]
    simulated = 0
    kriged = 0
    for case, ensemble in zip(cases, ensembles, strict=True):
        withheld = case.truth[~case.drilled]
        simulated += scores.prediction_error(ensemble[:, ~case.drilled], withheld, categorical=True)
        misses = indicator_kriging(case, tables)[:, ~case.drilled] - (codes[:, None] == withheld)
        kriged += np.sum(misses**2, axis=0).mean() / 2
    return simulated / kriged


def shares_of_panels(inside):
    """Return the share of true cells in each quarter of a 2D grid, or each eighth of a 3D one, on a new last axis."""
    halves = [[slice(side // 2), slice(side // 2, None)] if side > 1 else [slice(None)] for side in inside.shape[-3:]]
    return np.stack([inside[..., x, y, z].mean(axis=(-3, -2, -1)) for x, y, z in itertools.product(*halves)], axis=-1)


def geologies(small):
    """How often P10 to P90 holds a rock type's true share, with a training image of the right geology."""
    heading("geology", "truths", "the whole grid", "its panels", "spread over error", "prediction error over kriging's")
    for name in ["synthetic veins, 2D"] if small else GEOLOGIES:
        make_image, axis, shape, n_holes = GEOLOGIES[name]
        cases = drilled_truths(make_image(), axis, shape, n_holes, count=2 if small else 16)
        training = cases[0].training
        library = gw.learn_patterns(training, categorical=True)
        ensembles = []
        for seed, case in enumerate(cases):
            result = gw.wavesim(gw.grid(shape), library, data=case.data, n_realisations=12, seed=seed, workers=1)
            ensembles.append(gw.realisations(result))

        members = np.stack(ensembles, axis=1)  # (realisation, truth, x, y, z)
        truths = np.array([case.truth for case in cases])
        whole = []
        panels = []
        spreads = []
        for code in np.flatnonzero(np.bincount(training.ravel()) >= 0.02 * training.size):
            simulated = np.mean(members == code, axis=(-3, -2, -1))
            actual = np.mean(truths == code, axis=(-3, -2, -1))
            whole.append(scores.coverage(simulated, actual))
            spreads.append(scores.spread_over_error(simulated, actual))
            panels.append(scores.coverage(shares_of_panels(members == code), shares_of_panels(truths == code)))
        over_kriging = f"{error_over_kriging(cases, ensembles):.2f}"
        row(name, len(cases), f"{np.mean(whole):.0%}", f"{np.mean(panels):.0%}", f"{gmean(spreads):.2f}", over_kriging)


def analogue(small):
    """How often P10 to P90 holds each rock type's true volume, in twenty synthetic analogues of Olympic Dam."""
    names = gw.category_names(gw.datasets.olympic_dam_analogue().training)
    heading("proportions", *names.values(), "all")
    for proportions in ("drawn", "image"):
        covered = []
        for seed in range(1 if small else 20):
            grid, training, holes, truth = gw.datasets.olympic_dam_analogue(seed=seed)
            result = gw.wavesim(
                grid,
                training,
                data=holes,
                proportions=proportions,
                n_realisations=2 if small else 19,
                seed=seed,
                workers=1,
            )
            volumes = [np.bincount(member.ravel(), minlength=len(names)) for member in gw.realisations(result)]
            covered.append(scores.coverage(np.array(volumes), np.bincount(truth["lithology"], minlength=len(names))))
        row(proportions, *(f"{share:.0%}" for share in np.mean(covered, axis=0)), f"{np.mean(covered):.0%}")


if __name__ == "__main__":
    main(geologies, analogue)
