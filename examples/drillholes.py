"""From collar, survey and lithology tables to a model of rock types, its cross-validation and its sections.

Run it with the folder of the three files, or with none for synthetic holes. For your own logs, change the groups.
"""

import sys
from pathlib import Path

import geowave_plugin as gw

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else gw.datasets.drillhole_tables("synthetic_holes")
logs = gw.read_drillholes(folder / "collar.csv", folder / "lithology.csv", folder / "survey.csv", dips="negative_down")
groups = {"Intrusive": ["intrusive", "porphyry", "*dyke"], "Volcanic": ["volcanic"], "Breccia": ["*breccia"]}
holes = gw.recode(logs, groups, "rock class", name="rock")

grid = gw.grid_around(holes, spacing=30, trim=0.06)
mask = gw.domain(grid, below=holes, near=holes, within=150)
model = gw.pgsim(grid, data=holes, mask=mask, n_realisations=20, seed=1)
gw.write("rocks.vti", model)
print(gw.tonnage(model, density=2.7), end="\n\n")

report = gw.cross_validate(grid, data=holes, mask=mask, folds=3, seed=1)
report.save("cross_validation.html")
print(report)

gw.view(model, data=holes, screenshot="realisation.png", off_screen=True)
gw.view(gw.summarise(model), fence=3, bodies="Breccia", screenshot="likeliest.png", off_screen=True)
