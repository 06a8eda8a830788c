"""Save the files that a user of this release could have, in a new folder named after its version.

    python tests/released/freeze.py

Run it once, at the release, with ParaView installed. The files stand for what users have saved, so they are never made
again. The tests beside this file open them, and repeat the calls below. All the data are synthetic.
"""

import contextlib
import gzip
import json
import pickle
import runpy
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import Executor, Future
from pathlib import Path

import numpy as np

import geowave_plugin as gw

HERE = Path(__file__).resolve().parent
MODEL = "0.1 nugget + 0.9 spherical(8, 4; 30)"
SEED = 7
STORED = 2  # realisations in a store
WHOLE = 4  # realisations in the run that a store is compared with
GAUSSIAN_OPTIONS = {
    "dwsim": {"upper_tail": "linear 30"},
    "pwsim": {"wavelet": "db2"},
    "fftsim": {"normal_score": False, "mean": 1.5, "dtype": "float64"},
    "tbsim": {"lines": 50},
    "sgsim": {"neighbours": 12, "search": (10, 6), "search_angles": 30},
    "lusim": {"decluster": False},
    "hsim": {},
    "db2sim": {"guide": "scores"},
}
RUNS = ["wavesim", "controls", "published", "filtersim", "pgsim", "grades", "joint", *GAUSSIAN_OPTIONS]


def grid():
    return gw.grid((12, 10), origin=(100, 200))


def simulate(run, folder, **options):
    """Make one of the `RUNS` from the inputs in a release's folder."""
    image = gw.read(folder / "image.vti")
    options |= {"data": gw.read(folder / "samples.csv"), "seed": SEED}
    if run == "wavesim":
        return gw.wavesim(grid(), image, template=5, **options)
    if run == "controls":
        soft = {1: np.arange(120) / 128}
        mask = np.arange(120) < 119
        return gw.wavesim(grid(), image, template=5, rotation=20, soft=soft, mask=mask, **options)
    if run == "published":
        return gw.wavesim(grid(), image, variant="published", template=5, classes=8, **options)
    if run == "filtersim":
        return gw.filtersim(grid(), image, template=5, classes=8, **options)
    if run == "pgsim":
        return gw.pgsim(grid(), "1 spherical(8)", data_scalars="rock", rule="(0, (1, 2))", trend=False, **options)
    if run == "grades":
        return gw.grades_by_rock(gw.read(folder / "result.vti"), MODEL, data_scalars="cu", **options)
    if run == "joint":
        return gw.dwsim(grid(), MODEL, data_scalars=["cu", "mo"], **options)
    return getattr(gw, run)(grid(), MODEL, data_scalars="cu", **GAUSSIAN_OPTIONS[run], **options)


def ensemble_of(run, result):
    """Return the realisations of a run. Of two ensembles, it is the last to be simulated."""
    return gw.realisations(result, {"grades": "cu", "joint": "mo"}.get(run))


def readings_of(thing):
    """Use an object as its owner would, and return the arrays that it gives."""
    if isinstance(thing, gw.Variogram):
        return {"gamma": thing(np.arange(18).reshape(6, 3) / 3)}
    if isinstance(thing, gw.NormalScore):
        return {"scores": thing.transform([0.5, 1, 2]), "values": thing.back_transform(np.linspace(-4, 4, 9))}
    if isinstance(thing, gw.ExperimentalVariogram):
        return {"pairs": thing.pairs, "distance": thing.distance, "gamma": thing.gamma}
    if isinstance(thing, gw.PatternLibrary):
        return {"realisations": gw.realisations(gw.wavesim(grid(), thing, seed=SEED))}
    if isinstance(thing, gw.Report):
        readings = {"figures": list(thing.figures())}
        for title, columns in thing.tables.items():
            readings |= {f"{title}: {name}": list(map(str, column)) for name, column in columns.items()}
        return readings
    return thing.columns()  # a table of tonnages


def run_state(action, folder, scratch):
    """Have ParaView "save" or "load" the state in a release's folder, and return its outputs and messages."""
    geowave = shutil.which("geowave", path=Path(sys.executable).parent) or "geowave"
    subprocess.run([geowave, "pvpython", "--prepare"], capture_output=True, check=True)
    script = HERE / "paraview_state.py"
    command = [geowave, "pvpython", str(script), action, str(folder / "study.pvsm"), "outputs.npz"]
    done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, timeout=280)
    assert done.returncode == 0, done.stderr
    with np.load(scratch / "outputs.npz") as outputs:
        return dict(outputs), done.stdout + done.stderr


class Interrupting(Executor):
    """An executor that stops the run, as Ctrl-C would, once a store holds `STORED` realisations."""

    def __init__(self, store):
        self.store = store

    def submit(self, function, /, *args, **kwargs):
        if len(list(self.store.glob("facies/[0-9]"))) >= STORED:
            raise KeyboardInterrupt
        future = Future()
        future.set_result(function(*args, **kwargs))
        return future


def save_inputs(folder):
    gw.write(folder / "image.vti", gw.datasets.channels((40, 40)))
    truth = gw.fftsim(grid(), "1 spherical(8)", n_realisations=2, seed=1)
    cells = np.random.default_rng(0).choice(119, 40, replace=False)
    first = truth["value_0000"][cells].astype(float)
    second = truth["value_0001"][cells].astype(float)
    columns = {
        "x": cells % 12 + 100.5,
        "y": cells // 12 + 200.5,
        "facies": first > np.quantile(first, 0.65),
        "rock": np.digitize(second, np.quantile(second, [0.3, 0.7])),
        "cu": np.exp(0.7 * first).round(2),
        "mo": np.exp(0.4 * (first + second)).round(2),
    }
    rows = np.column_stack(list(columns.values()))
    np.savetxt(folder / "samples.csv", rows, "%g", ",", header=",".join(columns), comments="")


def save_stores(folder, scratch):
    stores = scratch / "stores"
    stores.mkdir()
    for run in RUNS:
        simulate(run, folder, n_realisations=STORED, store=stores / f"{run}.zarr")
    unfinished = stores / "unfinished.zarr"
    with contextlib.suppress(KeyboardInterrupt):
        simulate("wavesim", folder, n_realisations=100, store=unfinished, executor=Interrupting(unfinished), workers=1)
    shutil.make_archive(str(folder / "stores"), "xztar", stores)


def logged_hole():
    """Return one vertical hole whose grade steps up at the contact between two rock types."""
    tops = np.arange(0, 80, 2)
    collars = {"hole": ["A"], "x": [0], "y": [0], "z": [100]}
    intervals = {"hole": ["A"] * tops.size, "from": tops, "to": tops + 2}
    intervals["rock"] = np.where(tops < 40, "waste", "ore")
    intervals["cu"] = np.where(tops < 40, 0.1, 1.2) + tops % 6 / 100
    return gw.read_drillholes(collars, intervals)


def objects_to_pickle(folder):
    """Return one of each kind of public object that can be pickled."""
    image = gw.read(folder / "image.vti")
    samples = gw.read(folder / "samples.csv")
    grades = simulate("dwsim", folder, n_realisations=WHOLE)
    structures = [gw.Spherical(0.4, (9, 4, 2), (30, 10, 5)), gw.Exponential(0.2, 7), gw.Gaussian(0.2, 3)]
    return {
        "variogram": gw.Variogram(*structures, gw.Power(0.1, 1.5), nugget=0.1),
        "fitted_variogram": gw.fit_variogram(samples, "cu", normal_score=True),
        "experimental_variogram": gw.experimental_variogram(samples, "cu", lag=2, n_lags=4),
        "normal_score": gw.NormalScore(samples["cu"], samples["mo"], upper_tail="hyperbolic 30 1.5"),
        "refined_library": gw.learn_patterns(image, template=3, classes=4),
        "published_library": gw.learn_patterns(image, variant="published", template=5, classes=4),
        "tonnage": gw.tonnage(grades, cutoffs=[0.5, 1], density=2.7),
        "statement": gw.statement(grades, cutoffs=[0.5, 1], density=2.7),
        "swaths": gw.swath(grades, samples, data_scalars="cu"),
        "contacts": gw.contacts(logged_hole(), "cu", by="rock"),
    }


def save_pickles(folder):
    """Save the pickles, and return the arrays that their objects give."""
    (folder / "pickles").mkdir()
    expected = {}
    for name, thing in objects_to_pickle(folder).items():
        packed = gzip.compress(pickle.dumps(thing, protocol=4), mtime=0)
        (folder / "pickles" / f"{name}.pickle.gz").write_bytes(packed)
        expected |= {f"{name}/{key}": values for key, values in readings_of(thing).items()}
    return expected


def freeze(folder, scratch):
    folder.mkdir()
    api = runpy.run_path(str(HERE.parents[1] / "tools" / "api_snapshot.py"))["snapshot"]()
    (folder / "api.json").write_text(json.dumps(api, indent=1) + "\n", encoding="utf-8")

    save_inputs(folder)
    result = simulate("wavesim", folder, n_realisations=WHOLE)
    gw.write(folder / "result.vti", result)
    (folder / "record.json").write_text(json.dumps(gw.record(result), indent=1) + "\n", encoding="utf-8")
    gw.learn_patterns(gw.read(folder / "image.vti"), template=5).save(folder / "patterns.npz")
    save_stores(folder, scratch)

    expected = {run: ensemble_of(run, simulate(run, folder, n_realisations=WHOLE)) for run in RUNS}
    expected |= save_pickles(folder)
    outputs, _ = run_state("save", folder, scratch)
    expected |= {f"study/{key}": values for key, values in outputs.items()}
    np.savez_compressed(folder / "expected.npz", **expected)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        freeze(HERE / gw.__version__, Path(temporary))
