"""Porosity conditioned to wells in 2D and 3D, as in section 3.2 of the wavesim paper, on a synthetic reservoir."""

import numpy as np

import geowave_plugin as gw


def study(label, shape, image_shape, well_spacing):
    image = gw.datasets.reservoir(image_shape)
    truth = gw.datasets.reservoir(shape, seed=1)
    wells = np.full(shape, np.nan)
    porosity = truth["porosity"].reshape(shape, order="F")
    wells[4::well_spacing, 4::well_spacing] = porosity[4::well_spacing, 4::well_spacing]

    result = gw.wavesim(gw.grid(shape), image, data=wells, n_realisations=10, seed=1)
    report = gw.validate(result, training=image, data=wells, truth=truth, cutoffs=0.15)
    report.save(f"reservoir_{label}.html")
    print(label, {name: round(report.numbers[name], 3) for name in ("mae", "goodness", "score_ratio")})
    gw.view(result, data=wells, exaggeration=2, screenshot=f"reservoir_{label}.png", off_screen=True)


study("2d", shape=(128, 100), image_shape=(250, 200), well_spacing=8)
study("3d", shape=(60, 50, 15), image_shape=(130, 100, 30), well_spacing=10)
