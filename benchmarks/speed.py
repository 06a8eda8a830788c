"""Times, each beside another that is taken in the same run. Compiling is left out. Use a machine that is idle."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import holes
import numpy as np
import pandas as pd
import peers
from cases import Case, gaussian_field, samples, vertical_holes
from gaussian import FIELDS
from harness import heading, in_new_process, keep_to_one_core, main, memory, peak_memory, row, seconds

import geowave_plugin as gw

GEOWAVE = Path(sys.executable).with_name("geowave")


def wavesim(small):
    """A realisation of the synthetic channels on one core, beside MPSlib's SNESIM. Learning is spread over ten."""
    keep_to_one_core()
    shape = (60, 60, 1) if small else (250, 250, 1)
    image = np.reshape(gw.datasets.channels(shape[:2])["facies"], shape, order="F")
    gw.wavesim(gw.grid((30, 30)), gw.datasets.channels((50, 50)), workers=1)
    ours = seconds(gw.wavesim, gw.grid(shape), image, n_realisations=10, seed=1, workers=1) / 10
    theirs = seconds(peers.mpslib_snesim, Case(image), 2) / 2
    heading("wavesim", "MPSlib", "times as fast")
    row(f"{ours:.3f} s", f"{theirs:.1f} s", f"{theirs / ours:.0f}")


def pgsim(small):
    """A realisation of Copper Creek on one core, beside geone's indicator simulation. Learning is spread over 20."""
    keep_to_one_core()
    deposit = holes.copper_creek_rocks(small)
    given = deposit.holes > 0  # one hole is left out, so that there is something to predict
    holes.geowave(deposit, deposit.holes % 4 == 0, 1)
    ours = seconds(holes.geowave, deposit, given, 20) / 20
    theirs = seconds(peers.geone_indicators, deposit, given, 4) / 4
    heading("pgsim", "geone", "times as fast")
    row(f"{ours:.2f} s", f"{theirs:.1f} s", f"{theirs / ours:.0f}")


def seconds_a_realisation(simulator, field, count):
    options = {"data": field.law.data, "normal_score": False, "n_realisations": count, "seed": 1, "workers": 1}
    return seconds(simulator, gw.grid(field.shape), field.model, **options) / count


def gaussian(small):
    """A realisation on one core as a multiple of dwsim's time. Preparation is spread over 20, or over 2 for sgsim."""
    keep_to_one_core()
    counts = {gw.pwsim: 20, gw.fftsim: 20, gw.tbsim: 20, gw.sgsim: 2}
    heading("grid", "data", "dwsim", *(simulator.__name__ for simulator in counts), "geone")
    for field in (FIELDS["large_2d"], FIELDS["large_3d"]):
        tiny = replace(field, shape=tuple(min(side, 16) for side in field.shape), n_data=20)
        for simulator in (gw.dwsim, *counts):
            seconds_a_realisation(simulator, tiny, 1)
        peers.geone_circulant(tiny.shape, tiny.model, tiny.law.data, 1)
        if small:
            field = tiny
        ours = seconds_a_realisation(gw.dwsim, field, 20)
        others = [seconds_a_realisation(simulator, field, count) for simulator, count in counts.items()]
        others.append(seconds(peers.geone_circulant, field.shape, field.model, field.law.data, 20) / 20)
        row(field.shape, field.n_data, f"{ours:.3f} s", *(f"{other / ours:.1f}" for other in others))


def auto(small):
    """Twenty realisations by dwsim with "auto", beside those with a given variogram. One core."""
    keep_to_one_core()
    heading("grid", "holes", "given", "the fit", "times as long, the fit aside")
    for shape, n_holes in [((12, 12, 6), 12)] if small else [((48, 48, 16), 40), ((100, 100, 50), 60)]:
        truth = np.exp(gaussian_field(shape, "0.1 nugget + 0.9 exponential(40, 25, 10; 30)", seed=0))
        grid = gw.grid(shape)
        options = {"data": samples(truth, vertical_holes(shape, n_holes)), "seed": 1, "workers": 1}
        model = gw.record(gw.dwsim(grid, "auto", **options))["options"]["variogram"]
        given = seconds(gw.dwsim, grid, model, n_realisations=20, repeats=2, **options)
        fitted = seconds(gw.dwsim, grid, "auto", n_realisations=20, repeats=2, **options)
        fit = seconds(gw.dwsim, grid, "auto", parameter_uncertainty=False, repeats=2, **options)
        fit -= seconds(gw.dwsim, grid, model, parameter_uncertainty=False, repeats=2, **options)
        row(shape, n_holes, f"{given:.1f} s", f"{fit:.1f} s", f"{(fitted - fit) / given:.1f}")


def soft(small):
    """Ten realisations by wavesim with soft data, over the time without. One core; the patterns are learned before."""
    keep_to_one_core()
    images = {(250, 250, 1): gw.datasets.channels(), (40, 40, 40): gw.datasets.olympic_dam_analogue().training}
    options = {"n_realisations": 1 if small else 10, "seed": 1, "workers": 1, "repeats": 3}
    heading("grid", "times as long")
    for shape, image in images.items():
        library = gw.learn_patterns(image)
        x, y, _ = np.indices(shape)
        probability = 0.3 + 0.25 * np.sin(10 * x / shape[0]) * np.cos(11 * y / shape[1])
        plain = seconds(gw.wavesim, gw.grid(shape), library, **options)
        guided = seconds(gw.wavesim, gw.grid(shape), library, soft={1: probability}, **options)
        row(shape, f"{guided / plain:.1f}")


def write_gslib(path, values, number_format):
    with path.open("w") as file:
        file.write(f"100 100 {values.size // 10_000}\n1\nvalue\n")
        for layer in values.reshape(-1, 10_000).tolist():
            file.write("".join(f"{number_format % value}\n" for value in layer))


def memory_of_reading(path, first):
    """Return how much a read adds to the peak memory, over the size of the array. Reading `first` loads the code."""
    gw.read(first)
    before = memory()
    grid = gw.read(path)
    return (peak_memory() - before) / grid["value"].nbytes


def reading(small):
    """Reading 10 million values of GSLIB text, beside pandas.read_csv."""
    values = np.random.default_rng(0).lognormal(size=20_000 if small else 10_000_000)
    heading("format", "time", "times as fast as pandas", "memory over the array's")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.gslib")
        first = Path(folder, "first.gslib")
        for number_format in ("%d", "%.4f", "%.18e"):
            write_gslib(path, values, number_format)
            write_gslib(first, values[:1_000_000], number_format)
            ours = seconds(gw.read, path, repeats=3)
            theirs = seconds(pd.read_csv, path, skiprows=3, header=None, repeats=3)
            growth = in_new_process(memory_of_reading, path, first)
            row(number_format, f"{ours:.2f} s", f"{theirs / ours:.1f}", f"{growth:.1f}")


def seconds_to_first_realisation(folder):
    """Return the time until the demo has simulated, with numba's cache in a folder."""
    command = [GEOWAVE, "demo", "--n-realisations", "1", "--no-window"]
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as demo:
        next(line for line in demo.stdout if "realisations" in line)
        elapsed = time.perf_counter() - start
        demo.communicate()
    return elapsed


def starting(small):
    """The time to the command's help, and to the demo's first realisation with and without compiling."""
    heading("command", "time")
    for words in (["--help"], ["dwsim", "--help"]):
        elapsed = seconds(subprocess.run, [GEOWAVE, *words], capture_output=True, check=True, repeats=3)
        row(" ".join(["geowave", *words]), f"{elapsed:.2f} s")
    if not small:
        with tempfile.TemporaryDirectory() as folder:
            row("geowave demo, the first time", f"{seconds_to_first_realisation(folder):.0f} s")
            row("geowave demo, later", f"{seconds_to_first_realisation(folder):.1f} s")


if __name__ == "__main__":
    main(wavesim, pgsim, gaussian, auto, soft, reading, starting)
