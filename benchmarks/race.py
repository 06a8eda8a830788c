"""wavesim against MPSlib's SNESIM, on one core and on the synthetic channels, or on a 2D image that you name.

It needs `pip install scikit-mps`. Learning is included and spread over ten realisations; compiling is not.
"""

import os
import sys
import tempfile
import time

import numpy as np

import geowave_plugin as gw

np.NaN = np.nan  # noqa: NPY201 (scikit-mps uses the name that numpy 2 removed)
import mpslib  # noqa: E402

if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
image = gw.read(sys.argv[1]) if len(sys.argv) > 1 else gw.datasets.channels()
shape = np.subtract(image.dimensions, 1)


def seconds_each(run, count):
    start = time.perf_counter()
    run()
    return (time.perf_counter() - start) / count


gw.wavesim(gw.grid((30, 30)), gw.datasets.channels((60, 60)))
ours = seconds_each(lambda: gw.wavesim(gw.grid(shape), image, n_realisations=10, seed=1, workers=1), 10)

settings = {"template_size": np.array([7, 7, 1]), "n_multiple_grids": 3, "n_cond": 25, "n_threads": 1}
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    peer = mpslib.mpslib(method="mps_snesim_tree", n_real=2, simulation_grid_size=shape, verbose_level=-1, **settings)
    peer.ti = np.reshape(image.active_scalars, shape, order="F")
    theirs = seconds_each(lambda: peer.run(silent=True), 2)
    os.chdir("..")
if len(peer.sim) != 2:
    sys.exit("MPSlib did not finish.")
print(f"GeoWave {ours:.3f} s, MPSlib {theirs:.1f} s a realisation: {theirs / ours:.0f} times faster")
