"""What moving a section and stepping a realisation cost on 10 million cells, against 1 million.

Run it on a desktop, or under xvfb-run. A section of the larger grid has 4.6 times the cells.
"""

import time

import numpy as np

import geowave_plugin as gw


def result(side):
    grid, rng = gw.grid((side,) * 3), np.random.default_rng(0)
    for index in range(3):
        grid.cell_data[f"rock_{index:04d}"] = rng.integers(0, 4, side**3, np.uint8)
    return grid


def costs(side):
    plotter = gw.view(result(side), off_screen=True, show=False)
    plotter.show(auto_close=False)
    viewer, seconds = plotter.geowave, {}
    actions = {"move a section": lambda n: viewer.move_section(n % 3, n), "step a realisation": viewer.step_to}
    for name, action in actions.items():
        for label, finish in (("", lambda: None), (" and draw", plotter.render)):
            marks = [time.perf_counter()]
            for n in range(60):
                action(n)
                finish()
                marks.append(time.perf_counter())
            seconds[name + label] = np.median(np.diff(marks))
    plotter.close()
    return seconds


small, large = costs(100), costs(216)
for name in small:
    print(f"{name:28} {1000 * small[name]:6.2f} ms {1000 * large[name]:6.2f} ms  ratio {large[name] / small[name]:.2f}")
