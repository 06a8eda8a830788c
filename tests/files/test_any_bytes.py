"""Any bytes give a dataset or an InputError. They are drawn freely, and as damage to good files."""

import contextlib

import numpy as np
import pandas as pd
import pytest
import pyvista as pv
from hypothesis import given, settings, strategies as st
from PIL import Image
from support import image_of

import geowave_plugin as gw

pytestmark = pytest.mark.filterwarnings("ignore::geowave_plugin.DataWarning")

TOKENS = [
    b"",
    b"\n",
    b" ",
    b",",
    b";",
    b'"',
    b"-",
    b"*",
    b"/",
    b"#",
    b"\x00",
    b"\xff",
    b"0",
    b"nan",
    b"1e999",
    b"9" * 20,
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 4), st.sampled_from(TOKENS) | st.binary(max_size=3)), max_size=4
)
HOLES = {
    "collars": b"hole,x,y,z,depth\na,1,2,3,40\nb,4,5,6,9\n",
    "intervals": b"hole,from,to,v\na,0,5,1\na,5,30,2\nb,0,1,3\n",
    "surveys": b"hole,at,azimuth,dip\na,0,10,-60\na,20,30,-50\nb,0,0,-90\n",
}


def damaged(content, edits):
    for share, length, put in edits:
        at = int(share * len(content))
        content = content[:at] + put + content[at + length :]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("good")
    values = np.arange(12).reshape(3, 2, 2) % 2
    for ending in ("gslib", "csv", "grdecl", "omf"):
        gw.write(folder / f"a.{ending}", gw.name_categories(image_of(values), {0: "mud"}))
    for ending in ("png", "tif"):
        Image.fromarray(np.uint8(values.reshape(2, 2, 3) * 200)).save(folder / f"a.{ending}")
    np.save(folder / "a.npy", values)
    pd.DataFrame({"x": [1], "y": [2], "v": ["a"]}).to_excel(folder / "a.xlsx")
    (folder / "a.dat").write_text("title\n3\nx\ny\nv\n1 2 3\n4 5 6\n")
    (folder / "a.txt").write_text("# NX 2\n# NY 1\n# SX 1.5\nv\n1\n2\n")
    return folder


def read(folder, content, grid):
    (folder / "bad").write_bytes(content)
    with contextlib.suppress(gw.InputError):
        assert isinstance(gw.read(folder / "bad", grid=grid), pv.DataSet)


@settings(max_examples=150)
@given(st.binary() | st.lists(st.sampled_from([*TOKENS, b"1", b"2", b"x", b"y", b"PORO"])).map(b"".join), st.booleans())
def test_any_bytes(folder, content, grid):
    read(folder, content, grid)


@pytest.mark.parametrize("ending", ["gslib", "dat", "txt", "csv", "grdecl", "omf", "png", "tif", "npy", "xlsx"])
@settings(max_examples=100)
@given(edits=EDITS, grid=st.booleans())
def test_a_damaged_file(folder, ending, edits, grid):
    read(folder, damaged((folder / f"a.{ending}").read_bytes(), edits), grid)


@settings(max_examples=150)
@given(st.sampled_from(list(HOLES)), EDITS)
def test_a_damaged_drillhole_table(folder, which, edits):
    for name, content in HOLES.items():
        (folder / name).write_bytes(damaged(content, edits * (name == which)))
    with contextlib.suppress(gw.InputError):
        assert np.isfinite(gw.read_drillholes(*(folder / name for name in HOLES)).points).all()
