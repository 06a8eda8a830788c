"""Gaussian ensembles against the exact conditional law, which simple kriging gives. The data are synthetic."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from harness import heading, main, row
from peers import RECORDED
from scipy import linalg

import geowave_plugin as gw


class ExactLaw:
    """Data that are drawn from a field's model at random cells, and the kriging system that they give."""

    def __init__(self, field):
        self.model = field.model
        random = np.random.default_rng(0)
        numbers = random.choice(np.prod(field.shape), field.n_data, replace=False)
        self.cells = np.column_stack(np.unravel_index(numbers, field.shape, order="F"))
        self.factor = linalg.cholesky(self.covariances(self.cells), lower=True)
        self.noise = random.standard_normal(field.n_data)
        x, y, z = self.cells.T + 0.5
        self.data = {"x": x, "y": y, "z": z, "value": self.factor @ self.noise}

    def covariances(self, cells):
        return self.model.sill - np.array([self.model(cells - datum) for datum in self.cells])

    def loadings(self, cells):
        """Return the covariances of the data's noise with some cells. They give the kriging estimate and variance."""
        return linalg.solve_triangular(self.factor, self.covariances(cells), lower=True)


@dataclass(frozen=True)
class Field:
    """A grid of unit cells, and a model with a mean of 0."""

    shape: tuple
    model: gw.Variogram
    n_data: int
    n_realisations: int

    @cached_property
    def law(self):
        return ExactLaw(self)


# The first two have the models of Tran (2003).
FIELDS = {
    "soil_ph": Field((61, 61, 1), gw.Variogram(gw.Exponential(0.85, 18), nugget=0.15), 100, 400),
    "berea": Field((40, 40, 1), gw.Variogram(gw.Spherical(0.6, 9), gw.Spherical(0.4, (1000, 9, 9), 305)), 64, 400),
    "large_2d": Field((512, 512, 1), gw.Variogram(gw.Spherical(1, (120, 40, 40), 30)), 500, 40),
    "large_3d": Field((100, 100, 50), gw.Variogram(gw.Exponential(0.9, (60, 30, 10), 60), nugget=0.1), 1000, 40),
}

# For each row: the simulator, its options, and the fields that it can take.
METHODS = {
    "`dwsim`": (gw.dwsim, {}, FIELDS),
    "`pwsim`": (gw.pwsim, {}, FIELDS),
    "`fftsim`": (gw.fftsim, {}, FIELDS),
    "`lusim`": (gw.lusim, {}, ["soil_ph", "berea"]),
    "`tbsim`": (gw.tbsim, {}, FIELDS),
    "`sgsim`": (gw.sgsim, {}, FIELDS),
    "published `dwsim`": (gw.dwsim, {"variant": "published"}, FIELDS),
    "published `pwsim`": (gw.pwsim, {"variant": "published"}, FIELDS),
    "`hsim`": (gw.hsim, {}, ["soil_ph", "berea", "large_2d"]),
    "`db2sim`": (gw.db2sim, {}, ["soil_ph", "berea", "large_2d"]),
}


def simulate(field, simulator, **options):
    result = simulator(
        gw.grid(field.shape),
        field.model,
        data=field.law.data,
        normal_score=False,
        n_realisations=field.n_realisations,
        seed=1,
        workers=1,
        **options,
    )
    ensemble = gw.realisations(result)
    if not np.allclose(at(ensemble, field.law.cells), field.law.data["value"], atol=1e-4):
        raise RuntimeError(f"{simulator.__name__} missed a datum.")
    return ensemble


def at(ensemble, cells):
    return ensemble[:, cells[:, 0], cells[:, 1], cells[:, 2]]


def errors_of_cells(field, ensemble):
    """Return the errors of the mean and of the variance, at 3,000 random cells.

    The first is a root mean square in kriging standard deviations, less what sampling alone would give. The second is
    relative.
    """
    cells = np.random.default_rng(1).integers(field.shape, size=(3000, 3))
    loadings = field.law.loadings(cells)
    kriging_variance = field.model.sill - np.sum(loadings**2, axis=0)
    undrilled = kriging_variance > 1e-9
    residuals = at(ensemble, cells) - field.law.noise @ loadings
    standardised = residuals[:, undrilled] / np.sqrt(kriging_variance[undrilled])
    variance = standardised.var(axis=0, ddof=1).mean()
    squared_bias = np.mean(standardised.mean(axis=0) ** 2) - variance / len(ensemble)
    return np.sqrt(max(squared_bias, 0)), abs(variance - 1)


def error_of_increments(field, ensemble):
    """Return the worst relative error of the residual's variogram, at lags of 1, 2, 4 and 8 cells along each axis.

    Pairs that start on even and on odd cells are scored apart, because the blocks of a wavelet would show there.
    """
    random = np.random.default_rng(2)
    errors = []
    for axis in np.flatnonzero(np.greater(field.shape, 1)):
        for distance in (1, 2, 4, 8):
            lag = distance * np.eye(3, dtype=int)[axis]
            tails = random.integers(field.shape - lag, size=(2000, 3))
            loadings = field.law.loadings(tails + lag) - field.law.loadings(tails)
            exact = 2 * field.model(lag) - np.sum(loadings**2, axis=0)
            increments = at(ensemble, tails + lag) - at(ensemble, tails) - field.law.noise @ loadings
            simulated = np.mean(increments**2, axis=0)
            parity = tails[:, axis] % 2
            errors.extend(np.bincount(parity, simulated) / np.bincount(parity, exact) - 1)
    return np.abs(errors).max()


def as_text(errors):
    return ", ".join(f"{error:.3f}" if error < 0.1 else f"{error:.2f}" for error in errors)


def exact(small):
    """Each method's errors in the mean, the variance and the variogram."""
    fields = {"berea": replace(FIELDS["berea"], n_realisations=3)} if small else FIELDS
    heading("method", *fields)
    for label, (simulator, options, takes) in METHODS.items():
        entries = []
        for name, field in fields.items():
            if name in takes:
                ensemble = simulate(field, simulator, **options)
                entries.append(as_text([*errors_of_cells(field, ensemble), error_of_increments(field, ensemble)]))
            else:
                entries.append("")
        row(label, *entries)
    row("GSLIB's SGSIM, recorded", *(as_text(RECORDED["gaussian"][name]["GSLIB SGSIM"].values()) for name in fields))


def many_data(small):
    """dwsim's errors with 8,000 data, which it averages in bins on its coarsest level."""
    heading("field", "error of the mean", "error of the variance")
    for name in ["berea"] if small else ["large_2d", "large_3d"]:
        field = replace(FIELDS[name], n_data=200 if small else 8000, n_realisations=100)
        row(name, *(f"{error:.3f}" for error in errors_of_cells(field, simulate(field, gw.dwsim))))


if __name__ == "__main__":
    main(exact, many_data)
