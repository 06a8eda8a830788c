"""Real drillholes, a quarter of which are left out in turn and predicted from the others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import public_data
import scores
from harness import heading, main, row
from peers import geone_indicators
from scipy.spatial import KDTree

import geowave_plugin as gw

FOLDS = 4

# The densely drilled part of each deposit, in metres.
COPPER_CREEK = {"shape": (60, 48, 32), "spacing": 25, "origin": (547_550, 3_623_150, 600)}
TOM = {"shape": (50, 90, 45), "spacing": 10, "origin": (441_700, 7_003_550, 1200)}

ROCK_TYPES = {"Intrusive": ["intrusive", "porphyry", "*dyke"], "Volcanic": ["volcanic"], "Breccia": ["*breccia"]}


@dataclass(frozen=True)
class Deposit:
    """A block model with its corner at the origin, and one datum for each drilled block."""

    shape: tuple
    spacing: float
    mask: np.ndarray  # whether each block lies below the ground
    blocks: np.ndarray  # the numbers of the drilled blocks, with x fastest
    values: np.ndarray
    holes: np.ndarray  # numbered from 0
    categorical: bool

    @property
    def indices(self):
        return np.column_stack(np.unravel_index(self.blocks, self.shape, order="F"))

    @property
    def points(self):
        return (self.indices + 0.5) * self.spacing


def longest(pieces, column):
    """Return, for each block, the entry of a column that has the most length in it."""
    lengths = pieces.groupby(["block", column], as_index=False)["length"].sum()
    return lengths.loc[lengths.groupby("block")["length"].idxmax(), column].to_numpy()


def in_blocks(intervals, array, shape, spacing, origin):
    """Give each drilled block its commonest rock type or its mean grade, and the hole that is longest in it."""
    names = gw.category_names(intervals, array)
    composites = gw.composite(intervals, 1, by=array if names else "hole")
    indices = ((composites.cell_centers().points - origin) // spacing).astype(int)
    values = np.array(composites[array], float)
    known = np.isin(values, list(names)) if names else np.isfinite(values)
    kept = known & np.all((indices >= 0) & (indices < shape), axis=1)
    pieces = pd.DataFrame(
        {
            "block": np.ravel_multi_index(indices[kept].T, shape, order="F"),
            "hole": np.array(composites["hole"])[kept],
            "length": np.array(composites["to"] - composites["from"])[kept],
            "value": values[kept],
        }
    )
    blocks, block_of_piece = np.unique(pieces["block"], return_inverse=True)
    if names:
        block_values = longest(pieces, "value").astype(int)
    else:
        metal = np.bincount(block_of_piece, pieces["value"] * pieces["length"])
        block_values = metal / np.bincount(block_of_piece, pieces["length"])
    holes = np.unique(longest(pieces, "hole"), return_inverse=True)[1]
    mask = gw.domain(gw.grid(shape, spacing=spacing, origin=origin), below=intervals)
    mask[blocks] = True
    return Deposit(shape, spacing, mask, blocks, block_values, holes, categorical=bool(names))


def coarser(model):
    """Return the same volume in far fewer blocks, for a small run."""
    return model | {"shape": tuple(side // 4 for side in model["shape"]), "spacing": 4 * model["spacing"]}


def copper_creek_rocks(small):
    logs = gw.recode(public_data.drillholes("copper_creek", "lithology"), ROCK_TYPES, "rock class", name="rock")
    return in_blocks(logs, "rock", **(coarser(COPPER_CREEK) if small else COPPER_CREEK))


def folds_at_random(deposit):
    """Return the fold of each drilled block, with the holes dealt out at random."""
    order = np.random.default_rng(1).permutation(deposit.holes.max() + 1)
    return order[deposit.holes] % FOLDS


def folds_by_district(deposit):
    """Return the fold of each drilled block. The holes are cut into eight districts, and a fold has two."""
    centres = pd.DataFrame(deposit.points[:, :2]).groupby(deposit.holes).mean().to_numpy()
    districts = [np.arange(len(centres))]
    while len(districts) < 2 * FOLDS:
        district = districts.pop(0)
        longer_side = np.ptp(centres[district], axis=0).argmax()
        order = np.argsort(centres[district, longer_side], kind="stable")
        districts.extend(np.array_split(district[order], 2))
    fold_of_hole = np.empty(len(centres), int)
    for number, district in enumerate(districts):
        fold_of_hole[district] = number % FOLDS
    return fold_of_hole[deposit.holes]


SCHEMES = {"at random": folds_at_random, "by district": folds_by_district}


def geowave(deposit, given, count):
    """Return realisations at the drilled blocks that are not given, by pgsim or dwsim with default options."""
    x, y, z = deposit.points[given].T
    simulator = gw.pgsim if deposit.categorical else gw.dwsim
    result = simulator(
        gw.grid(deposit.shape, spacing=deposit.spacing),
        "auto",
        data={"x": x, "y": y, "z": z, "hole": deposit.holes[given], "value": deposit.values[given]},
        data_scalars="value",
        mask=deposit.mask,
        n_realisations=count,
        seed=1,
        workers=1,
    )
    i, j, k = deposit.indices[~given].T
    return gw.realisations(result)[:, i, j, k]


def histogram(deposit, given, count):
    """Return random draws from the given data, which is a prediction that knows nothing of place."""
    return np.random.default_rng(0).choice(deposit.values[given], (count, np.sum(~given)))


def nearest_data(deposit, given, count):
    """Return the values of the given blocks that are nearest to each of the others."""
    nearest = KDTree(deposit.points[given]).query(deposit.points[~given], count)[1]
    return deposit.values[given][nearest.T]


def left_out(deposit, folds, predict, count):
    """Return realisations at every drilled block, each drawn without the block's own fold."""
    members = np.empty((count, len(folds)))
    for fold in range(FOLDS):
        members[:, folds == fold] = predict(deposit, folds != fold, count)
    return members


def hole_means(deposit, members):
    """Return each realisation's mean along each hole that has five blocks or more."""
    sizes = np.bincount(deposit.holes)
    sums = np.array([np.bincount(deposit.holes, member) for member in np.atleast_2d(members)])
    return (sums / sizes)[:, sizes >= 5]


def hole_coverage(deposit, folds, members):
    """Return how often P10 to P90 holds a hole's mean grade, or its share of a rock type.

    A rock type counts only in holes where it is in doubt, which is where it makes 5% to 95% of the nearest data.
    """
    if not deposit.categorical:
        return scores.coverage(hole_means(deposit, members), hole_means(deposit, deposit.values)[0]).mean()
    nearby = left_out(deposit, folds, nearest_data, 40)
    covered = []
    for code in np.unique(deposit.values):
        share_nearby = hole_means(deposit, nearby == code).mean(axis=0)
        in_doubt = (share_nearby > 0.05) & (share_nearby < 0.95)
        truth = hole_means(deposit, deposit.values == code)[0]
        covered.extend(scores.coverage(hole_means(deposit, members == code), truth)[in_doubt])
    return np.mean(covered)


def roughness(deposit, members):
    """Return the mean difference between touching blocks of one hole, over that in the logs."""
    touching = KDTree(deposit.indices).query_pairs(1, output_type="ndarray")
    in_one_hole = deposit.holes[touching[:, 0]] == deposit.holes[touching[:, 1]]
    first, second = touching[in_one_hole].T
    simulated = scores.difference(members[:, first], members[:, second], deposit.categorical)
    logged = scores.difference(deposit.values[first], deposit.values[second], deposit.categorical)
    return simulated.mean() / logged.mean()


def cross_validate(label, deposit, predict, count):
    for scheme, make_folds in SCHEMES.items():
        folds = make_folds(deposit)
        members = left_out(deposit, folds, predict, count)
        error = scores.prediction_error(members, deposit.values, deposit.categorical)
        guesses = left_out(deposit, folds, histogram, 400)
        error /= scores.prediction_error(guesses, deposit.values, deposit.categorical)
        covered = hole_coverage(deposit, folds, members)
        size = f"{deposit.holes.max() + 1} holes, {deposit.blocks.size:,} blocks"
        row(label, size, scheme, f"{error:.2f}", f"{covered:.0%}", f"{roughness(deposit, members):.2f}")


COLUMNS = ("data", "holes left out", "prediction error", "within P10 to P90", "roughness")


def rocks(small):
    """Three rock types at Copper Creek, by pgsim and by geone's indicator simulation."""
    deposit = copper_creek_rocks(small)
    count = 3 if small else 24
    heading("method", *COLUMNS)
    cross_validate("pgsim", deposit, geowave, count)
    cross_validate("geone", deposit, geone_indicators, count)


def grades(small):
    """Copper at Copper Creek and zinc at Tom, by dwsim with a fitted variogram."""
    heading("grade", *COLUMNS)
    zinc = in_blocks(public_data.drillholes("tom_zone", "assay"), "Zn_pct", **(coarser(TOM) if small else TOM))
    cross_validate("Tom, zinc", zinc, geowave, 3 if small else 48)
    if not small:
        copper = in_blocks(public_data.drillholes("copper_creek", "assay"), "Cu_pct", **COPPER_CREEK)
        cross_validate("Copper Creek, copper", copper, geowave, 48)


if __name__ == "__main__":
    main(rocks, grades)
