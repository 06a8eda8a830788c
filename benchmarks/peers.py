"""The programs that GeoWave is compared with: calls of those that pip installs, and recorded scores."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np

RECORDED = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))


def mpslib_snesim(case, count):
    """Return realisations of a 2D case by MPSlib's SNESIM, with a search tree."""
    np.NaN = np.nan  # noqa: NPY201 (scikit-mps uses the name that numpy 2 removed)
    import mpslib

    previous = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)  # MPSlib writes its files where it runs
        try:
            program = mpslib.mpslib(
                method="mps_snesim_tree",
                simulation_grid_size=np.array(case.shape),
                template_size=np.array([7, 7, 1]),
                n_multiple_grids=3,  # beside the finest
                n_cond=25,
                n_real=count,
                n_threads=1,
                verbose_level=-1,
            )
            program.ti = case.training
            if case.truth is not None:
                program.d_hard = np.column_stack([np.argwhere(case.drilled), case.truth[case.drilled]])
            program.run(silent=True)
        finally:
            os.chdir(previous)
    return np.reshape(program.sim, (count, *case.shape))


def geone_circulant(shape, model, data, count):
    """Return realisations by geone's circulant embedding, for a model of one structure that is turned in plan."""
    from geone import covModel, grf

    dimensions = 3 if shape[2] > 1 else 2
    (structure,) = model.structures
    terms = [(type(structure).__name__.lower(), {"w": structure.sill, "r": list(structure.ranges[:dimensions])})]
    if model.nugget:
        terms.append(("nugget", {"w": model.nugget}))
    model_class = covModel.CovModel3D if dimensions == 3 else covModel.CovModel2D
    simulate = grf.grf3D if dimensions == 3 else grf.grf2D
    covariance = model_class(elem=terms, alpha=structure.angles[0] - 90)
    points = np.column_stack([data[axis] for axis in "xyz"[:dimensions]])
    return simulate(covariance, shape[:dimensions], x=points, v=data["value"], nreal=count, mean=0.0, verbose=0)


def geone_indicators(deposit, given, count):
    """Return realisations at a deposit's other drilled blocks, by geone's sequential indicator simulation.

    Its variograms are guessed: a nugget of a tenth, and an exponential range of 10 blocks in plan and 20 down.
    """
    from geone import covModel, geosclassicinterface

    codes, counts = np.unique(deposit.values[given], return_counts=True)
    shares = counts / counts.sum()
    ranges = [blocks * deposit.spacing for blocks in (10.0, 10.0, 20.0)]
    models = []
    for sill in shares * (1 - shares):
        terms = [("nugget", {"w": 0.1 * sill}), ("exponential", {"w": 0.9 * sill, "r": ranges})]
        models.append(covModel.CovModel3D(elem=terms))
    result = geosclassicinterface.simulateIndicator3D(
        codes.tolist(),
        models,
        dimension=deposit.shape,
        spacing=(float(deposit.spacing),) * 3,
        x=deposit.points[given],
        v=deposit.values[given],
        probability=shares,
        mask=deposit.mask,
        nneighborMax=16,
        nreal=count,
        nthreads=1,
        seed=1,
        verbose=0,
    )
    return result["image"].val.reshape(count, -1)[:, deposit.blocks[~given]]
