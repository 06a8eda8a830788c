"""Files are read as their authors saved them."""

import pytest

import geowave_plugin as gw

pytestmark = pytest.mark.public_data


@pytest.mark.parametrize(
    ("name", "shape", "arrays", "first"),
    [
        ("strebelle.sgems", (250, 250, 1), ["facies"], 0),
        ("dunes.sgems", (114, 114, 1), ["code"], 0),
        ("stonewall.sgems", (200, 200, 1), ["code"], 181),
        ("two_variables.sgems", (100, 100, 2), ["TIs", "sec"], 0),
        ("walker_lake_training.sgems", (400, 400, 1), ["var"], 0),
        ("walker_lake_truth.sgems", (260, 300, 1), ["var"], 0),
        ("concrete.gslib", (292, 292, 1), ["value"], 1),
        ("stanford_v.gslib", (100, 130, 30), ["value"], 0.0406),
        ("west_coast_africa.gslib", (78, 59, 116), ["code"], 0),
        ("geone_channels.txt", (300, 250, 1), ["code"], 0),
    ],
)
def test_public_grids(public_file, name, shape, arrays, first):
    grid = gw.read(public_file(name))
    assert (grid.bounds[1::2], grid.cell_data.keys(), grid.active_scalars[0]) == (shape, arrays, first)


@pytest.mark.parametrize(
    ("name", "count", "point", "array", "value"),
    [
        ("97data.dat", 97, [39.5, 18.5, 0], "Primary", 0.06),
        ("cluster.dat", 140, [39.5, 18.5, 0], "Declustering Weight", 1.619),
        ("kasted_wells.dat", 112, [563564, 6233181, 0], "Prob(valley)", 0),
        ("walker_lake_samples.sgems", 100, [211, 48, 0], "var", 2),
        ("geone_samples.txt", 7, [10.5, 20.5, 0], "code", 2),
    ],
)
def test_public_points(public_file, name, count, point, array, value):
    samples = gw.read(public_file(name))
    assert (samples.n_points, samples.points[0].tolist(), samples.point_data[array][0]) == (count, point, value)


def test_gslibs_grid_without_sizes(public_file):
    path = public_file("true.dat")
    names = [line.strip() for line in path.read_text().splitlines()[2:4]]  # they differ between editions of the file
    grid = gw.read(path, shape=(50, 50))
    assert (grid.bounds[1::2], grid.cell_data.keys(), grid.active_scalars[0]) == ((50, 50, 1), names, 2.26)
