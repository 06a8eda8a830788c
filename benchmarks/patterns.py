"""How well wavesim reproduces public training images, beside other programs."""

import numpy as np
import public_data
import scores
from cases import Case, vertical_holes
from harness import heading, main, row
from peers import RECORDED, mpslib_snesim
from scipy import ndimage
from scipy.stats import gmean

import geowave_plugin as gw

ENSEMBLE = 4  # The other programs were scored on four realisations, and some errors depend on that number.

# An error below its floor is sampling noise, and counts as the floor.
FLOORS = {"variogram": 0.02, "patterns": 0.002, "bodies": 0.15, "connectivity": 0.01}


def strebelle_wells():
    image = public_data.image("strebelle.sgems")
    return Case(image, truth=np.rot90(image, 2), drilled=vertical_holes(image.shape, 300))


def walker_lake():
    """Only the places of the samples are used, because 15 of their values differ from the truth."""
    truth = public_data.image("walker_lake_truth.sgems")
    places = gw.read(public_data.fetch("walker_lake_samples.sgems")).points.astype(int)
    drilled = np.zeros(truth.shape, bool)
    drilled[tuple(places.T)] = True
    return Case(public_data.image("walker_lake_training.sgems"), truth=truth, drilled=drilled)


def west_africa_3d():
    image = public_data.image("west_coast_africa.gslib")
    truth = image[19:59, 10:50, 58:98]
    return Case(image[:, :, :58], truth=truth, drilled=vertical_holes(truth.shape, 40))


def stanford_slice():
    image = public_data.image("stanford_v.gslib")
    truth = image[:, :, 4:5]
    drilled = np.zeros(truth.shape, bool)
    drilled[2::8, 4::8] = True
    return Case(image[:, :, 15:16], categorical=False, truth=truth, drilled=drilled)


def stanford_3d():
    image = public_data.image("stanford_v.gslib")
    truth = image[25:75, 65:115, :16]
    return Case(image[:, :65, :16], categorical=False, truth=truth, drilled=vertical_holes(truth.shape, 10))


CASES = {
    "strebelle": lambda: Case(public_data.image("strebelle.sgems")),
    "strebelle_wells": strebelle_wells,
    "dunes": lambda: Case(public_data.image("dunes.sgems")),
    "concrete": lambda: Case(public_data.image("concrete.gslib")),
    "stonewall": lambda: Case(public_data.image("stonewall.sgems"), categorical=False),
    "walker_lake": walker_lake,
    "west_africa_3d": west_africa_3d,
    "stanford_slice": stanford_slice,
    "stanford_3d": stanford_3d,
}


def simulate(case, shape, count):
    result = gw.wavesim(
        gw.grid(shape),
        case.training,
        data=case.data,
        categorical=case.categorical,
        n_realisations=count,
        seed=1,
        workers=1,
    )
    return gw.realisations(result).astype(float)


def as_codes(case, values):
    """Number the rock types from 0. Values are cut into three classes, at the terciles of the training image."""
    if case.categorical:
        return np.searchsorted(np.unique(case.training), values)
    return np.digitize(values, np.quantile(case.training, [1 / 3, 2 / 3]))


def errors_against(case, image, ensemble):
    codes = as_codes(case, image)
    simulated = as_codes(case, ensemble)
    return {
        "variogram": scores.variogram_error(image, ensemble, case.categorical),
        "patterns": scores.pattern_error(codes, simulated),
        "bodies": scores.body_error(codes, simulated),
        "connectivity": scores.connectivity_error(codes, simulated),
    }


def errors_of(case, ensemble):
    """Return the errors by name. Data rightly pull toward the truth, so each is from the nearer of image and truth."""
    from_image = errors_against(case, case.training, ensemble)
    if case.truth is None:
        return from_image
    from_truth = errors_against(case, case.truth, ensemble)
    errors = {name: min(from_image[name], from_truth[name]) for name in from_image}
    withheld = case.truth[~case.drilled]
    error = scores.prediction_error(ensemble[:, ~case.drilled], withheld, case.categorical)
    errors["prediction"] = error / scores.histogram_error(withheld, case.categorical)
    return errors


def images(small):
    """Errors on nine cases from public images, each over the least that any other program made."""
    heading("case", *FLOORS, "geometric mean", "prediction error", "that of the best other", "copied")
    for name in ["dunes"] if small else CASES:
        case = CASES[name]()
        ensemble = simulate(case, case.shape, ENSEMBLE if small else 3 * ENSEMBLE)
        groups = [errors_of(case, group) for group in ensemble.reshape(-1, ENSEMBLE, *case.shape)]
        ours = {key: np.mean([group[key] for group in groups]) for key in groups[0]}
        best = {key: min(peer[key] for peer in RECORDED["patterns"][name].values()) for key in ours}
        ratios = [max(ours[key], floor) / max(best[key], floor) for key, floor in FLOORS.items()]
        predictions = ["" if case.truth is None else f"{errors['prediction']:.2f}" for errors in (ours, best)]
        copied = scores.copied_share(as_codes(case, case.training), as_codes(case, ensemble))
        row(name, *(f"{ratio:.2f}" for ratio in ratios), f"{gmean(ratios):.2f}", *predictions, f"{copied:.1%}")


def body_sizes(volumes):
    """Return the length, area, run and thickness of the bodies in some boolean volumes.

    The first three are measured in plan, within tiles of 48 x 48 cells, so that a grid's size does not count. The
    length is that of the body which a random cell belongs to, and the run is along the axis that has the longer runs.
    """
    lengths = []
    areas = []
    entries = np.zeros(2)
    for tile in tiles(volumes, 48):
        bodies = ndimage.label(tile, structure=np.ones((3, 3)))[0]
        areas.extend(np.bincount(bodies.ravel())[1:])
        lengths.extend(max(bodies[box].shape) for box in ndimage.find_objects(bodies))
        entries[0] += tile[0].sum() + np.sum(tile[1:] & ~tile[:-1])
        entries[1] += tile[:, 0].sum() + np.sum(tile[:, 1:] & ~tile[:, :-1])
    tops = volumes[..., :-1] & ~volumes[..., 1:]
    thickness = volumes[..., :-1].sum() / tops.sum()
    return np.array([np.average(lengths, weights=areas), np.mean(areas), np.sum(areas) / entries.min(), thickness])


def tiles(volumes, side):
    count, nx, ny, nz = volumes.shape
    for index, i, j, layer in np.ndindex(count, nx // side, ny // side, nz):
        yield volumes[index, i * side : (i + 1) * side, j * side : (j + 1) * side, layer]


def channels(small):
    """By what factor 3D bodies differ in size from the image's, over the rock types that fill 2% to 60% of it."""
    volumes = {"jha": public_data.image("jha_channels.sgems")}
    if not small:
        volumes["fluvsim"] = public_data.image("fluvsim.zip")[::2, ::2]
        volumes["west_africa"] = public_data.image("west_coast_africa.gslib")
    heading("image", "length", "area", "run", "thickness", "copied")
    for name, image in volumes.items():
        ensemble = simulate(Case(image), (48, 48, 8) if small else (96, 96, 32), ENSEMBLE)
        codes = [code for code in np.unique(image) if 0.02 <= np.mean(image == code) <= 0.6]
        ratios = [body_sizes(ensemble == code) / body_sizes(image[None] == code) for code in codes]
        factors = np.exp(np.abs(np.log(ratios)).mean(axis=0))
        row(name, *(f"{factor:.2f}" for factor in factors), f"{scores.copied_share(image, ensemble):.1%}")


def mpslib(small):
    """MPSlib's own errors, which peers.json records."""
    names = [name for name in CASES if "MPSlib SNESIM" in RECORDED["patterns"][name]]
    heading("case", *FLOORS, "prediction")
    for name in ["dunes"] if small else names:
        case = CASES[name]()
        errors = errors_of(case, mpslib_snesim(case, 1 if small else ENSEMBLE))
        row(name, *(f"{error:.3g}" for error in errors.values()))


if __name__ == "__main__":
    main(images, channels, mpslib)
