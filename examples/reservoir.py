"""Porosity conditioned to wells in 2D and 3D, as in section 3.2 of the wavesim paper, on a synthetic reservoir."""

import numpy as np

import geowave_plugin as gw

for label, shape, image_shape, spacing in (("2d", (128, 100), (250, 200), 8), ("3d", (60, 50, 15), (130, 100, 30), 10)):
    image = gw.datasets.reservoir(image_shape)
    truth = gw.datasets.reservoir(shape, seed=1)
    wells = np.full(shape, np.nan)
    wells[4::spacing, 4::spacing] = truth["porosity"].reshape(shape, order="F")[4::spacing, 4::spacing]

    result = gw.wavesim(gw.grid(shape), image, data=wells, n_realisations=10, seed=1)
    report = gw.validate(result, training=image, data=wells, truth=truth, cutoffs=0.15)
    report.save(f"reservoir_{label}.html")
    print(label, {name: round(report.numbers[name], 3) for name in ("mae", "goodness", "score_ratio")})
    gw.view(result, data=wells, exaggeration=2, screenshot=f"reservoir_{label}.png", off_screen=True)
