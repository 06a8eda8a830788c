"""Whether P10 to P90 holds the true tonnes of ore, with dwsim's default options and a fitted variogram."""

import numpy as np
import public_data
import scores
from cases import gaussian_field, samples
from harness import heading, main, row

import geowave_plugin as gw

SHEETS = "0.1 nugget + 0.6 exponential(21, 21, 3.6; 90, -40) + 0.3 exponential(36)"


def holes_that_follow_the_ore(truth, spacing):
    """Return the cells of vertical holes on a square mesh, with eight more holes around each of the best quarter."""
    grades = truth.mean(axis=2)
    drilled = np.zeros(grades.shape, bool)
    drilled[spacing // 2 :: spacing, spacing // 2 :: spacing] = True
    best = drilled & (grades >= np.quantile(grades[drilled], 0.75))
    step = spacing // 3
    for x, y in np.argwhere(best):
        drilled[x - step : x + step + 1 : step, y - step : y + step + 1 : step] = True
    return np.broadcast_to(drilled[..., None], truth.shape)


def report(label, truths, spacing, count):
    """Print the scores of the ore, which is the richest quarter of each truth."""
    ore = []
    grades = []
    bias = []
    for truth in truths:
        data = samples(truth, holes_that_follow_the_ore(truth, spacing))
        result = gw.dwsim(gw.grid(truth.shape), "auto", data=data, n_realisations=count, seed=1, workers=1)
        members = gw.realisations(result).reshape(count, -1)
        cutoff = np.quantile(truth, 0.75)
        tonnes = np.mean(members > cutoff, axis=1) / np.mean(truth > cutoff)
        ore.append(scores.coverage(tonnes, 1))
        grades.append(scores.coverage(members.mean(axis=1), truth.mean()))
        bias.append(tonnes.mean() - 1)
    noise = np.std(bias, ddof=1) / np.sqrt(len(bias))
    row(label, len(truths), f"{np.mean(ore):.0%}", f"{np.mean(grades):.0%}", f"{np.mean(bias):+.1%} ± {noise:.1%}")


def clustered(small):
    """Truths whose drilling follows the ore, as it does in practice."""
    heading("truths", "number", "ore within P10 to P90", "mean grade within P10 to P90", "bias of the ore")
    shape = (36, 36, 4) if small else (48, 48, 16)
    sheets = [np.exp(gaussian_field(shape, SHEETS, seed)) for seed in range(100, 102 if small else 124)]
    report("synthetic dipping sheets", sheets, spacing=12, count=20)
    if not small:
        porosity = public_data.image("stanford_v.gslib")
        report("layers of Stanford V", np.split(porosity, porosity.shape[2], axis=2), spacing=15, count=20)


def tonnes_of_ore(result):
    return gw.tonnage(result, "cu", cutoffs=1, density=3).tonnage[1]


def analogue(small):
    """The tonnes above 1% copper in twenty synthetic analogues of Olympic Dam."""
    alone = []
    within_rocks = []
    for seed in range(1 if small else 20):
        grid, training, holes, truth = gw.datasets.olympic_dam_analogue(copper=True, seed=seed)
        truth["cu_0000"] = truth["cu"]  # as an ensemble of one
        options = {"data": holes, "n_realisations": 2 if small else 20, "seed": seed, "workers": 1}
        grades = gw.dwsim(grid, "auto", data_scalars="cu", **options)
        alone.append(tonnes_of_ore(grades) / tonnes_of_ore(truth))
        grades = gw.grades_by_rock(gw.wavesim(grid, training, **options), data_scalars="cu", **options)
        within_rocks.append(tonnes_of_ore(grades) / tonnes_of_ore(truth))

    heading("method", "within P10 to P90", "bias of P50", "P90 less P10, over the truth")
    for method, tonnes in {"dwsim alone": alone, "grades_by_rock in wavesim's rock types": within_rocks}.items():
        p10, p50, p90 = np.percentile(tonnes, [10, 50, 90], axis=1)
        held = np.sum((p10 <= 1) & (p90 >= 1))
        row(method, f"{held} of {len(tonnes)}", f"{p50.mean() - 1:+.1%}", f"{np.mean(p90 - p10):.0%}")


if __name__ == "__main__":
    main(clustered, analogue)
