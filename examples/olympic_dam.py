"""From drillholes to sections and proportions, as in section 5 of the wavesim paper, on a synthetic analogue."""

import geowave_plugin as gw

grid, training, holes, truth = gw.datasets.olympic_dam_analogue()
result = gw.wavesim(grid, training, data=holes, n_realisations=20, seed=1)

report = gw.validate(result, training=training, data=holes, truth=truth)
report.save("olympic_dam.html")
print(report, end="\n\n")
print(gw.tonnage(result, density={0: 2.65, 1: 2.75, 2: 3.3, 3: 3.9}))

gw.view(result, data=holes, screenshot="olympic_dam_sections.png", off_screen=True)
gw.view(result, side_by_side=6, screenshot="olympic_dam_side_by_side.png", off_screen=True)
gw.view(gw.summarise(result), fence=3, screenshot="olympic_dam_likeliest.png", off_screen=True)
