"""Peak memory of 20 and of 200 realisations of two million cells, sent to a store and then summarised."""

import subprocess
import sys
import tempfile

RUNS = {
    "dwsim": "gw.dwsim(grid, '1 spherical(30)', **options)",
    "wavesim": "gw.wavesim(grid, gw.datasets.channels(), **options)",
}


def measure(call, store, count):
    code = f"""
import resource, time, geowave_plugin as gw
grid, options, start = gw.grid((2000, 1000)), dict(store={store!r}, n_realisations={count}), time.perf_counter()
{call}
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, time.perf_counter() - start)
"""
    return [float(word) for word in subprocess.check_output([sys.executable, "-c", code]).split()]


for method, call in RUNS.items():
    with tempfile.TemporaryDirectory() as folder:
        measure(call, f"{folder}/compiling", 1)
        for label, step in {method: call, "its summary": "gw.summarise(gw.read(options['store']))"}.items():
            (few, _), (many, seconds) = (measure(step, f"{folder}/{count}", count) for count in (20, 200))
            print(
                f"{label}: {few:.0f} MB for 20 and {many:.0f} MB for 200, or {many / few:.2f} times, in {seconds:.0f} s"
            )
