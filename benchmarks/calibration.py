"""How often wavesim's P10 to P90 holds the true tonnage of each rock, over twenty seeds of the synthetic analogue."""

import numpy as np

import geowave_plugin as gw
from geowave_plugin.validation.scores import within

SEEDS, REALISATIONS = 20, 19


def shares(codes):
    return np.bincount(np.ravel(codes), minlength=4) / np.size(codes)


def main():
    for proportions in ("drawn", "image"):
        covers, errors, spreads = [], [], []
        for seed in range(SEEDS):
            grid, training, holes, truth = gw.datasets.olympic_dam_analogue(seed=seed)
            options = {"n_realisations": REALISATIONS, "seed": seed, "proportions": proportions}
            members = np.array(list(map(shares, gw.realisations(gw.wavesim(grid, training, data=holes, **options)))))
            actual = shares(truth["lithology"])
            covers.append(within(members, actual, 0.1, 0.9))
            errors.append(members.mean(axis=0) - actual)
            spreads.append(members.var(axis=0, ddof=1))
        print(f"proportions={proportions!r}: the band holds the truth {np.mean(covers):.0%} of the time")
        print("  by rock:", np.mean(covers, axis=0).round(2))
        print("  spread:", np.sqrt(np.mean(spreads, axis=0)).round(3), "error:", np.std(errors, axis=0).round(3))
        print("  bias:", np.mean(errors, axis=0).round(3), flush=True)


if __name__ == "__main__":
    main()
