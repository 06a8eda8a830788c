"""What all benchmarks share: the command line, tables, clocks and memory.

A benchmark is a script with a few parts, each of which is a function that prints a table:

    python benchmarks/SCRIPT.py [PART ...] [--small]

Each part runs in a new process, with one thread for linear algebra. `--small` only shows that a part works.
"""

import argparse
import logging
import multiprocessing
import os
import re
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import geowave_plugin as gw


def main(*parts):
    """Run the parts that the command line names, or all of them."""
    by_name = {part.__name__: part for part in parts}
    listing = [f"  {name}: {part.__doc__.splitlines()[0]}" for name, part in by_name.items()]
    parser = argparse.ArgumentParser(
        description=sys.modules["__main__"].__doc__,
        epilog="\n".join(["parts:", *listing]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="the parts to run; by default all")
    parser.add_argument("--small", action="store_true", help="a quick run, whose figures mean nothing")
    arguments = parser.parse_args()
    for name in arguments.parts:
        if name not in by_name:
            parser.error(f"there is no part {name!r}; choose from {', '.join(by_name)}")

    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    for name in arguments.parts or by_name:
        print(f"\n{name}: {by_name[name].__doc__.splitlines()[0]}", flush=True)
        in_new_process(by_name[name], arguments.small)


def in_new_process(function, *arguments):
    """Return what a function returns in a process of its own, whose peak memory is therefore its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=silence) as pool:
        return pool.submit(function, *arguments).result()


def silence():
    """Keep GeoWave's notes about the data out of the tables."""
    logging.getLogger("geowave").setLevel(logging.ERROR)
    warnings.simplefilter("ignore", gw.DataWarning)


def heading(*columns):
    """Begin a Markdown table."""
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def keep_to_one_core():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])


def seconds(function, *arguments, repeats=1, **options):
    """Return the time of a call, or the least of several."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function(*arguments, **options)
        times.append(time.perf_counter() - start)
    return min(times)


def memory():
    """Return the bytes that this process holds now. It needs Linux."""
    return process_status("VmRSS")


def peak_memory():
    """Return the most bytes that this process has held. It needs Linux."""
    return process_status("VmHWM")


def process_status(field):
    status = Path("/proc/self/status").read_text()
    return 1024 * int(re.search(rf"{field}:\s*(\d+) kB", status)[1])
