"""Open Mining Format 1 and 2."""

import gzip
import io
import json
import sys
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import image_of

import geowave_plugin as gw

# The omf library's arrays use a protocol that NumPy 2 deprecates.
with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "__array_wrap__ must accept", DeprecationWarning)
    import omf

pytestmark = pytest.mark.filterwarnings("ignore:__array_wrap__ must accept:DeprecationWarning")

VALUES = np.arange(24.0).reshape(4, 3, 2)
FRAME = {"spacing": (10, 5, 2), "origin": (100, 200, -50)}
SURVEYED_FRAME = {"spacing": (12.5, 5, 2), "origin": (680_000.5, 5_846_925.25, -600)}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("name", "values"), [("domain", [100, 200]), ("code", ["GRN", "BAS"])])
def test_omf_legends_are_known_by_what_they_hold(name, values):
    legend = omf.Legend(name=name, values=omf.ScalarArray(values) if name == "domain" else values)
    data = omf.MappedData(name="rock", location="vertices", array=[0, 1, 0], legends=[legend])
    points = omf.PointSetElement(name="p", geometry=omf.PointSetGeometry(vertices=np.eye(3)), data=[data])
    omf.OMFWriter(omf.Project(name="p", elements=[points]), "a.omf")
    assert gw.read("a.omf")["rock"].tolist() == [*values, values[0]]


def save_omf2(describe):
    """Laid out as the specification of OMF 2 says. `describe` makes the element, given a saver of arrays."""
    with zipfile.ZipFile("a.omf", "w") as archive:

        def array(rows):
            table = pd.DataFrame(rows).rename(columns=str)
            name = f"{len(archive.namelist())}.parquet"
            packed = io.BytesIO()
            table.to_parquet(packed)
            archive.writestr(name, packed.getvalue())
            return {"filename": name, "item_count": len(table)}

        index = {"date": "2025-01-01T00:00:00Z", "origin": [100, 0, 0], "elements": [{"name": "e", **describe(array)}]}
        archive.comment = b"Open Mining Format 2.0"
        archive.writestr("index.json.gz", gzip.compress(json.dumps(index).encode()))


def attribute(name, location, kind, **arrays):
    return {"name": name, "location": location, "data": {"type": kind, **arrays}}


def test_an_omf_2_block_model():
    orient = {"origin": [0, 200, -50], "u": [0, -1, 0], "v": [1, 0, 0], "w": [0, 0, 1]}
    geometry = {
        "type": "BlockModel",
        "orient": orient,
        "grid": {"type": "Regular", "count": [4, 3, 2], "size": [10, 5, 2]},
    }
    save_omf2(
        lambda array: {
            "geometry": geometry,
            "attributes": [attribute("cu", "Primitives", "Number", values=array(VALUES.ravel("F")))],
        }
    )
    assert gw.read("a.omf") == image_of(VALUES, "cu", azimuth=90, **FRAME)


def test_omf_2_sub_blocks():
    def element(array):
        parts = array([[0, 0, 0, 0, 0, 0, 4, 1, 1], [1, 0, 0, 0, 0, 0, 1, 1, 1], [1, 0, 0, 1, 0, 0, 4, 1, 1]])
        geometry = {
            "type": "BlockModel",
            "orient": {},
            "grid": {"type": "Regular", "count": [2, 1, 1], "size": [1] * 3},
        }
        geometry["subblocks"] = {"type": "Regular", "count": [4, 1, 1], "subblocks": parts}
        return {"geometry": geometry, "attributes": [attribute("cu", "Subblocks", "Number", values=array([1, 2, 6.0]))]}

    save_omf2(element)
    with pytest.warns(gw.DataWarning, match="3 sub-blocks"):
        assert gw.read("a.omf")["cu"].tolist() == [1, 5]


def test_omf_2_points_and_the_message_without_pyarrow(monkeypatch):
    def element(array):
        rocks = attribute("rock", "Vertices", "Category", values=array([1, None]), names=array(["ore", "waste"]))
        return {"geometry": {"type": "PointSet", "vertices": array(np.eye(2, 3))}, "attributes": [rocks]}

    save_omf2(element)
    assert (gw.read("a.omf").points[0].tolist(), gw.read("a.omf")["rock"].tolist()) == ([101, 0, 0], ["waste", ""])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(gw.InputError, match=r"OMF 2 needs pyarrow.*\[parquet\]"):
        gw.read("a.omf")


def test_the_omf_library_reads_ours_and_we_read_its(tmp_path):
    values = np.arange(24).reshape(4, 3, 2)
    grid = gw.name_categories(image_of(values % 2 * 7, **SURVEYED_FRAME, azimuth=90), {0: "mud", 7: "sand"})
    grid["cu"] = values.ravel("F") / 4
    gw.write(tmp_path / "a.omf", grid)
    project = omf.OMFReader(str(tmp_path / "a.omf")).get_project()
    (rock, cu) = project.elements[0].data
    geometry = project.elements[0].geometry
    assert project.validate()
    assert (tuple(geometry.origin), list(geometry.axis_v), list(geometry.tensor_w)) == (
        SURVEYED_FRAME["origin"],
        [1, 0, 0],
        [2, 2],
    )
    np.testing.assert_array_equal(cu.array.array.reshape(4, 3, 2), values / 4)
    assert [rock.legends[0].values[index] for index in rock.array[:2]] == ["mud", "sand"]
    project.elements[0].description = ""
    omf.OMFWriter(project, str(tmp_path / "b.omf"))
    with pytest.warns(gw.DataWarning, match="omf_order='x'"):
        np.testing.assert_array_equal(gw.read(tmp_path / "b.omf")["cu"], grid["cu"])
    np.testing.assert_array_equal(gw.read(tmp_path / "b.omf", omf_order="x")["cu"], values.ravel() / 4)
