"""From synthetic copper assays in drillholes to a grade-tonnage table with its uncertainty."""

import numpy as np

import geowave_plugin as gw

grid = gw.grid((60, 60, 30), spacing=(10, 10, 5))
truth = gw.fftsim(grid, "0.1 nugget + 0.9 spherical(250, 120, 40; 40)", seed=7, name="score")
truth["cu"] = np.exp(0.8 * truth.cell_data.pop("score_0000") - 0.5)
blocks = truth.cell_centers()
collars = np.random.default_rng(1).choice(60 * 60, 60, replace=False)
column_of_block = np.arange(grid.n_cells) % (60 * 60)
holes = blocks.extract_points(np.isin(column_of_block, collars))

model = gw.fit_variogram(holes, "cu", normal_score=True, plot="variogram.png")
print("Fitted:", model)
print(gw.check_bigaussian(holes, model, "cu"))

result = gw.dwsim(
    grid,
    model,
    data=holes,
    data_scalars="cu",
    decluster=True,
    lower_tail="linear 0",
    upper_tail="hyperbolic 20 2",
    n_realisations=30,
    seed=1,
)
print(gw.tonnage(result, cutoffs=[0.5, 1, 2], density=2.7))
gw.validate(result, data=holes, truth=truth).save("report.html")
gw.write("grades.vti", gw.summarise(result))
gw.view(result, data=holes, screenshot="grades.png", off_screen=True)
