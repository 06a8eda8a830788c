"""Reading 10 million values of GSLIB text, beside pandas.read_csv on the same body, and the time to `--help`."""

import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

import geowave_plugin as gw

# In a new process, the growth of resident memory: all that the read touches, whoever allocates it.
PEAK = """
import re, sys, geowave_plugin as gw
from geowave_plugin.formats.fast_numbers import plain_numbers
def used(what): return 1024 * int(re.search(what + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
read, _ = gw.read, plain_numbers(b"1\\n", 1, True)
before = used("VmRSS")
grid = read(sys.argv[1])
print(f"{(used('VmHWM') - before) / grid['v'].nbytes:.1f}")
"""


def seconds(function, *arguments, **options):
    return min(timeit.repeat(lambda: function(*arguments, **options), number=1, repeat=3))


values = np.random.default_rng(0).lognormal(size=10_000_000)
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "large.gslib"
    for form in ("%d", "%.4f", "%.18e"):
        with path.open("w") as file:
            file.write("400 250 100\n1\nv\n")
            file.writelines((form + "\n") * len(part) % tuple(part.tolist()) for part in np.split(values, 100))
        ours, theirs = seconds(gw.read, path), seconds(pd.read_csv, path, skiprows=3, header=None)
        peak = subprocess.run([sys.executable, "-c", PEAK, path], capture_output=True, text=True).stdout.strip()
        print(f"{form}: {ours:.2f} s, {theirs / ours:.1f} times as fast as pandas, in {peak or '?'} times the array")

for words in (["--help"], ["dwsim", "--help"]):
    command = [Path(sys.executable).with_name("geowave"), *words]
    print(f"geowave {' '.join(words)}: {seconds(subprocess.run, command, capture_output=True):.2f} s")
