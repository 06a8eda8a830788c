"""From drillholes to rock types, copper grades and a grade-tonnage curve, on a synthetic analogue of Olympic Dam.

The first part follows section 5 of the wavesim paper.
"""

import geowave_plugin as gw

grid, training, holes, truth = gw.datasets.olympic_dam_analogue(copper=True, geophysics=True)
result = gw.wavesim(grid, training, data=holes, n_realisations=20, seed=1)

report = gw.validate(result, training=training, data=holes, truth=truth)
report.save("olympic_dam.html")
print(report, end="\n\n")
print(gw.tonnage(result, density={0: 2.65, 1: 2.75, 2: 3.3, 3: 3.9}), end="\n\n")

gw.view(result, data=holes, screenshot="olympic_dam_sections.png", off_screen=True)
gw.view(result, side_by_side=6, screenshot="olympic_dam_side_by_side.png", off_screen=True)
gw.view(gw.summarise(result), fence=3, screenshot="olympic_dam_likeliest.png", off_screen=True)

result = gw.wavesim(grid, training, data=holes, auxiliary="inverted_density", n_realisations=20, seed=1)
ratio = gw.validate(result, data=holes, truth=truth).numbers["score_ratio"]
print(f"With geophysics, the forecast ratio is {ratio:.2f}, from {report.numbers['score_ratio']:.2f}.")

grades = gw.grades_by_rock(result, data=holes, data_scalars="cu", seed=1)
truth["cu_0000"] = truth["cu"]  # so that the truth counts as an ensemble of one realisation
cutoffs = [0.3, 0.5, 1, 1.5, 2, 2.5, 3]
simulated = gw.tonnage(grades, "cu", cutoffs=cutoffs, density=3)
actual = gw.tonnage(truth, "cu", cutoffs=cutoffs, density=3)
print(simulated, actual, sep="\n\nThe truth:\n")
gw.plot_tonnage(simulated, truth=actual).savefig("olympic_dam_tonnage.png", dpi=90)
gw.view(grades, data=holes, screenshot="olympic_dam_copper.png", off_screen=True)
