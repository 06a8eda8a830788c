"""Channels in 2D: what is learned, what is drawn, and which of two images the wells prefer."""

import numpy as np

import geowave_plugin as gw

image = gw.datasets.channels()
truth = gw.datasets.channels((150, 120), seed=1)
drilled = np.random.default_rng(0).choice(truth.n_cells, 250, replace=False)
wells = truth.cell_centers().extract_points(drilled)
grid = gw.grid((150, 120))

library = gw.learn_patterns(image)
gw.plot_prototypes(library).savefig("channels_prototypes.png")
gw.plot_members(library, 5).savefig("channels_members.png")
gw.plot_entropy(library).savefig("channels_entropy.png")

result = gw.wavesim(grid, library, data=wells, n_realisations=4, seed=1)
gw.view(result, data=wells, side_by_side=4, screenshot="channels.png", off_screen=True)

turned = np.rot90(image["facies"].reshape(250, 250, order="F"))
candidates = {"east-west": library, "north-south": turned}
print(gw.cross_validate(grid, candidates, data=wells, seed=1))
