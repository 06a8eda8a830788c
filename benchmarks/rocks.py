"""Whether pgsim learns the rule and the dip of synthetic truths, and whether P10 to P90 holds their volumes."""

import re

import numpy as np
import scores
from cases import gaussian_field, samples, vertical_holes
from harness import heading, main, row

import geowave_plugin as gw

SPACING = 10
AZIMUTH = 240
DIP = -40


def dipping_body(shape, seed):
    """Return a synthetic truth in which the dipping rock type 0 cuts across the types 1 and 2."""
    body = gaussian_field(shape, f"0.003 nugget + 1 gaussian(160, 120, 45; {AZIMUTH}, {DIP})", 2 * seed, SPACING)
    host = gaussian_field(shape, "0.003 nugget + 1 gaussian(200)", 2 * seed + 1, SPACING)
    return np.where(body > 0.6, 0, np.where(host > 0, 2, 1))


def pole(azimuth=0, dip=0, tilt=0):
    """Return the unit vector along a structure's third axis, which is the normal of its plane."""
    azimuth, dip, tilt = np.radians([azimuth, dip, tilt])
    strike = np.array([np.cos(azimuth), -np.sin(azimuth), 0])
    untilted = np.array([-np.sin(azimuth) * np.sin(dip), -np.cos(azimuth) * np.sin(dip), np.cos(dip)])
    return np.cos(tilt) * untilted + np.sin(tilt) * strike


def angles_of_largest_structure(variogram):
    """Return the angles of the structure with the highest sill, from a variogram's text."""
    structures = re.findall(r"(\S+) \w+\([^;)]*;?([^)]*)\)", variogram)
    _, angles = max(structures, key=lambda structure: float(structure[0]))
    return [float(angle) for angle in angles.replace(",", " ").split()]


def learning(small):
    """What pgsim learns from 60 and from 15 holes, in 24 truths."""
    shape = (16, 16, 10) if small else (40, 40, 25)
    n_truths = 1 if small else 24
    heading("holes", "the rule is right", "the plane is within 10 degrees", "median error", "volumes within P10 to P90")
    for n_holes in (60, 15):
        covered = []
        errors = []
        for seed in range(n_truths):
            truth = dipping_body(shape, seed)
            data = samples(truth, vertical_holes(shape, n_holes, seed), SPACING)
            grid = gw.grid(shape, spacing=SPACING)
            result = gw.pgsim(grid, data=data, n_realisations=2 if small else 39, seed=seed, workers=1)
            volumes = [np.bincount(member.ravel(), minlength=3) for member in gw.realisations(result)]
            covered.append(scores.coverage(np.array(volumes), np.bincount(truth.ravel(), minlength=3)))
            learned = gw.record(result)["options"]
            if len(learned["rule"]) == 2 and learned["rule"][0] == 0:
                fitted = pole(*angles_of_largest_structure(learned["variogram"]["0"]))
                errors.append(np.degrees(np.arccos(abs(fitted @ pole(AZIMUTH, DIP)))))
        row(
            n_holes,
            f"{len(errors)} of {n_truths}",
            f"{np.sum(np.less(errors, 10))} of those {len(errors)}",
            f"{np.median(errors):.1f} degrees" if errors else "",
            ", ".join(f"{share:.0%}" for share in np.mean(covered, axis=0)),
        )


if __name__ == "__main__":
    main(learning)
