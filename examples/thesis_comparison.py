"""The comparisons of Tran (2003), chapters 8 to 10, with its measures, on a synthetic field with its soil pH model."""

import itertools

import numpy as np
from matplotlib.figure import Figure

import geowave_plugin as gw

REALISATIONS = 200
grid = gw.grid((61, 61))
model = gw.Variogram(gw.Exponential(0.85, 18), nugget=0.15)
truth = gw.fftsim(grid, model, seed=1)
field = truth.cell_data.pop("value_0000")
truth["score"] = gw.NormalScore(field).transform(field)
order = np.random.default_rng(1).permutation(grid.n_cells)  # each sample holds the smaller ones

COLUMNS = {
    "mad": "MAD",
    "mae": "MAE",
    "accuracy": "A",
    "goodness": "G",
    "mean_variance": "mean variance",
    "absolute_error": "E-type error",
    "misclassification": "misclassified",
}


def run(method, n_data, **options):
    """Print a row, and return its label and a realisation."""
    data = truth.cell_centers().extract_points(order[:n_data])
    count = REALISATIONS // 4 if method is gw.sgsim else REALISATIONS
    result = method(
        grid, model, data=data, data_scalars="score", normal_score=False, n_realisations=count, seed=1, **options
    )
    numbers = gw.validate(result, data=data, truth=truth).numbers
    label = ", ".join([method.__name__, *options.values()])
    print(f"| {label} | {n_data} |", " | ".join(f"{numbers[name]:.2f}" for name in COLUMNS), "|")
    return label, gw.realisations(result)[0]


print("| method | data |", " | ".join(COLUMNS.values()), "|")
print("| --- " * (len(COLUMNS) + 2) + "|")

# Every method, with 100 data.
pictures = {"the truth": truth["score"].reshape(61, 61, 1, order="F")}
for method, variant, wavelet in itertools.product((gw.dwsim, gw.pwsim), ("published", "refined"), ("haar", "db2")):
    label, picture = run(method, 100, variant=variant, wavelet=wavelet)
    pictures[label] = picture
for method in (gw.sgsim, gw.hsim, gw.db2sim):
    label, picture = run(method, 100)
    pictures[label] = picture

# DWSIM, with fewer and more data.
for variant in ("published", "refined"):
    for n_data in (50, 250, 500):
        run(gw.dwsim, n_data, variant=variant, wavelet="haar")

figure = Figure((12, 9.6), layout="constrained")
for axes, (label, picture) in zip(figure.subplots(3, 4).flat, pictures.items(), strict=True):
    axes.imshow(picture[..., 0].T, origin="lower", vmin=-3, vmax=3)
    axes.set(title=label, xticks=[], yticks=[])
figure.savefig("thesis_comparison.png", dpi=75)
