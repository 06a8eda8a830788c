"""Public data for the benchmarks and tests, which the project does not hold.

public_data.csv gives each file's makers, its place in a GitHub repository at a fixed commit, and its checksum. A file
is downloaded into the user's cache when it is first needed.

If the environment variable GEOWAVE_DATA names a folder, the files are read from there, and nothing is downloaded or
written. That folder may hold a file's `equivalent` in its place, which has the same numbers in another form: an image
as a numpy archive of `codes` (z, y, x), or a GSLIB file with another header or other line ends.

`python benchmarks/public_data.py` fetches every file, and prints where it is and who made it.
"""

import csv
import os
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pooch
import requests

import geowave_plugin as gw

SERVER = "https://raw.githubusercontent.com"

with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as table:
    ORIGINS = {row["name"]: row for row in csv.DictReader(table)}


class OfflineError(Exception):
    """A file has to be downloaded, and its server cannot be reached."""


def fetch(name):
    """Return the path of a public file whose checksum is right."""
    folder = os.environ.get("GEOWAVE_DATA")
    if folder:
        return find(ORIGINS[name], Path(folder))
    return download(ORIGINS[name])


def find(origin, folder):
    path = folder / origin["name"]
    if not path.exists() and origin["equivalent"]:
        path = folder / origin["equivalent"]
    if not path.exists():
        raise FileNotFoundError(f"GEOWAVE_DATA names {folder}, which has no {origin['name']}.")
    if pooch.file_hash(path) not in (origin["sha256"], origin["equivalent_sha256"]):
        raise ValueError(f"{path} does not have the checksum that public_data.csv gives.")
    return path


def download(origin):
    url = f"{SERVER}/{origin['repository']}/{origin['commit']}/{quote(origin['path'])}"
    path = pooch.os_cache("geowave") / "public_data" / origin["name"]
    try:
        pooch.retrieve(url, f"sha256:{origin['sha256']}", fname=path.name, path=path.parent)
    except (requests.ConnectionError, requests.Timeout) as error:
        message = "The public data cannot be downloaded. Connect, or set GEOWAVE_DATA to a folder that has them."
        raise OfflineError(message) from error
    return path


def image(name):
    """Return a public image as an array of shape (nx, ny, nz)."""
    path = fetch(name)
    if path.suffix == ".npz":
        with np.load(path) as archive:
            return archive["codes"].T.astype(float)
    grid = gw.read(path)
    shape = np.subtract(grid.dimensions, 1)
    return np.array(grid.active_scalars, float).reshape(shape, order="F")


def drillholes(deposit, intervals):
    """Return the intervals of one table of a public deposit, such as ("tom_zone", "assay")."""
    files = [fetch(f"drillholes/{deposit}/{table}.csv") for table in ("collar", intervals, "survey")]
    return gw.read_drillholes(*files, dips="negative_down")


if __name__ == "__main__":
    for name, origin in ORIGINS.items():
        print(f"{fetch(name)}: {origin['credit']}")
