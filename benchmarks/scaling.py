"""How time and memory grow with the model, on synthetic data. Use a Linux machine that is idle."""

import tempfile

import numpy as np
from cases import gaussian_field, samples, vertical_holes
from gaussian import FIELDS
from harness import heading, in_new_process, main, peak_memory, row, seconds
from rocks import SPACING, dipping_body
from scipy import ndimage

import geowave_plugin as gw

MILLION = (100, 100, 100)
TEN_MILLION = (400, 250, 100)


def wavesim(small):
    """One worker and two, with an image of 5 million cells and five rock types. Each time is the best of three."""
    noise = np.random.default_rng(0).standard_normal((40, 40, 20) if small else (250, 200, 100), np.float32)
    field = ndimage.gaussian_filter(noise, (6, 4, 2))
    image = np.digitize(field, np.quantile(field, [0.35, 0.6, 0.8, 0.93])).astype(np.uint8)
    gw.wavesim(gw.grid((9, 9, 9)), image[:40, :40, :20])
    print(f"Learning takes {seconds(gw.learn_patterns, image):.1f} s.")
    library = gw.learn_patterns(image)
    heading("grid", "realisations", "one worker", "microseconds a cell", "two workers are faster by", "peak memory")
    for shape, count in [((20, 20, 10), 2)] if small else [((100, 100, 50), 4), (MILLION, 1), (TEN_MILLION, 1)]:
        grid = gw.grid(shape)
        alone = seconds(gw.wavesim, grid, library, n_realisations=count, seed=1, workers=1, repeats=3)
        together = seconds(gw.wavesim, grid, library, n_realisations=count, seed=1, workers=2, repeats=3)
        each_cell = 1e6 * alone / (count * grid.n_cells)
        row(shape, count, f"{alone:.1f} s", f"{each_cell:.1f}", f"{alone / together:.1f}", gigabytes(peak_memory()))


def gigabytes(n_bytes):
    return f"{n_bytes / 1e9:.1f} GB"


def time_dwsim(shape):
    """Return the time of one realisation on one worker with a datum in every hundredth cell, and the peak memory."""
    model = FIELDS["large_3d"].model
    truth = gaussian_field(shape, model, seed=0)
    data = samples(truth, np.random.default_rng(0).random(shape) < 0.01)
    del truth
    gw.dwsim(gw.grid((9, 9, 9)), model, data={"x": [1, 4, 7], "y": [1, 7, 4], "z": [1, 4, 7], "value": [0.1, 1.2, 2.3]})
    return seconds(gw.dwsim, gw.grid(shape), model, data=data, seed=1, workers=1), peak_memory()


def time_pgsim(shape):
    """Return the time of two realisations on two workers with a hundredth drilled, and the peak memory."""
    for size, n_holes in (((20, 20, 10), 20), (shape, shape[0] * shape[1] // 100)):  # the first only loads the kernels
        data = samples(dipping_body(size, seed=0), vertical_holes(size, n_holes), SPACING)
        elapsed = seconds(gw.pgsim, gw.grid(size, spacing=SPACING), data=data, n_realisations=2, seed=1, workers=2)
    return elapsed, peak_memory()


def compare_sizes(measure, small):
    heading("grid", "time", "microseconds a cell", "peak memory")
    for shape in [(40, 40, 8)] if small else [MILLION, TEN_MILLION]:
        elapsed, peak = in_new_process(measure, shape)
        row(shape, f"{elapsed:.1f} s", f"{1e6 * elapsed / np.prod(shape):.1f}", gigabytes(peak))


def dwsim(small):
    """One realisation on one worker, with data in a hundredth of the cells. Preparation is included."""
    compare_sizes(time_dwsim, small)


def pgsim(small):
    """Two realisations on two workers, with a hundredth of the blocks drilled. Learning is included."""
    compare_sizes(time_pgsim, small)


def memory_of_storing(simulator, shape, count, store):
    model = gw.datasets.channels() if simulator == "wavesim" else "1 spherical(30)"
    getattr(gw, simulator)(gw.grid(shape), model, n_realisations=count, seed=1, workers=2, store=store)
    return peak_memory()


def memory_of_summary(store):
    gw.summarise(gw.read(store))
    return peak_memory()


def stores(small):
    """The peak memory of realisations of two million cells that two workers send to a store, and of their summary."""
    shape = (60, 60) if small else (2000, 1000)
    counts = [2] if small else [20, 200]
    heading("step", *(f"{count} realisations" for count in counts))
    for simulator in ("dwsim", "wavesim"):
        with tempfile.TemporaryDirectory() as folder:
            in_new_process(memory_of_storing, simulator, shape, 1, f"{folder}/compiling")
            peaks = [in_new_process(memory_of_storing, simulator, shape, n, f"{folder}/{n}") for n in counts]
            row(f"`{simulator}` to a store", *(f"{peak / 1e6:.0f} MB" for peak in peaks))
            peaks = [in_new_process(memory_of_summary, f"{folder}/{n}") for n in counts]
            row("its summary", *(f"{peak / 1e6:.0f} MB" for peak in peaks))


def deposit(side, n_holes):
    """Return a cube of 1,000 m with three realisations of noise, and steep holes of 200 intervals each."""
    random = np.random.default_rng(0)
    grid = gw.grid((side, side, side), spacing=1000 / side)
    for index in range(3):
        grid.cell_data[f"cu_{index:04d}"] = random.lognormal(size=grid.n_cells).astype(np.float32)
    collars = {
        "hole": np.arange(n_holes),
        "x": random.uniform(0, 1000, n_holes),
        "y": random.uniform(0, 1000, n_holes),
        "z": np.full(n_holes, 1000),
        "azimuth": random.uniform(0, 360, n_holes),
        "dip": np.full(n_holes, -80),
    }
    depths = np.tile(np.arange(0, 1000, 5), n_holes)
    grades = random.lognormal(size=depths.size)
    assays = {"hole": np.repeat(collars["hole"], 200), "from": depths, "to": depths + 5, "cu": grades}
    return grid, gw.read_drillholes(collars, assays)


def step_to_and_fro(controller, step):
    controller.step_section(1 if step % 40 < 20 else -1)


# For each action: the options of the view, and what is done at each step.
ACTIONS = {
    "step a section along an axis": ({"section": "y"}, step_to_and_fro),
    "step an oblique, dipping section": ({"section": ((0, 200), (1000, 800)), "dip": 70}, step_to_and_fro),
    "move a section in 3D": ({}, lambda controller, step: controller.move_section(step % 3, step)),
    "step a realisation in 3D": ({}, lambda controller, step: controller.step_to(step)),
}


def act_and_draw(plotter, action, step):
    action(plotter.geowave, step)
    plotter.render()


def viewer(small):
    """The viewer with 10 million blocks and 100,000 intervals, over a tenth of both. It needs a screen."""
    deposits = [deposit(10, 2), deposit(20, 4)] if small else [deposit(100, 50), deposit(216, 500)]
    heading("action, with drawing", "smaller", "larger", "times as long")
    for name, (options, action) in ACTIONS.items():
        plotters = [gw.view(grid, data=holes, off_screen=True, show=False, **options) for grid, holes in deposits]
        for plotter in plotters:
            plotter.show(auto_close=False)
        times = []
        for step in range(2 if small else 60):
            times.append([seconds(act_and_draw, plotter, action, step) for plotter in plotters])
        smaller, larger = np.median(times, axis=0)
        row(name, f"{1000 * smaller:.0f} ms", f"{1000 * larger:.0f} ms", f"{larger / smaller:.1f}")
        for plotter in plotters:
            plotter.close()


if __name__ == "__main__":
    main(wavesim, dwsim, pgsim, stores, viewer)
