"""GRDECL, against the readers of reservoir programs."""

import numpy as np
import pytest
import xtgeo

import geowave_plugin as gw

MAP = "MAPAXES\n 460000 5930100 460000 5930000 460100 5930000 /\n"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("flip", [1, -1])
def test_cells_keep_their_order_and_places_through_a_simulation(flip):
    theirs = xtgeo.create_box_grid(
        (4, 3, 2), origin=(460000, 5930000, 1700), increment=(50, 25, 2), rotation=20, flip=flip
    )
    given = xtgeo.GridProperty(theirs, name="PORO", values=np.arange(24.0).reshape(4, 3, 2))
    theirs.to_file("in.grdecl", fformat="grdecl")
    given.to_file("in.grdecl", fformat="grdecl", name="PORO", append=True)
    gw.write("out.grdecl", gw.fftsim(gw.read("in.grdecl"), "1 spherical(90)"))
    back = xtgeo.grid_from_file("out.grdecl", fformat="grdecl")
    assert np.array_equal(
        xtgeo.gridproperty_from_file("out.grdecl", name="PORO", grid=back, fformat="grdecl").values, given.values
    )
    for ours, original in zip(back.get_xyz(), theirs.get_xyz(), strict=True):
        np.testing.assert_allclose(ours.values, original.values, 0, 0.5)  # xtgeo reads single precision


def test_a_missing_value_is_a_number_that_others_read():
    cwrap, resfile = map(pytest.importorskip, ("cwrap", "resdata.resfile"))
    grid = gw.grid((4, 1))
    grid["poro"] = [np.nan, np.nan, -999, 0.25]
    grid["ntg"] = np.ones(4)
    gw.write("a.grdecl", grid)
    with cwrap.open("a.grdecl") as file:
        assert list(resfile.ResdataKW.read_grdecl(file, "PORO")) == [-9999, -9999, -999, 0.25]
    np.testing.assert_array_equal(gw.read("a.grdecl")["poro"], grid["poro"])


def test_the_missing_values_of_version_0_2_0_are_read(tmp_path):
    (tmp_path / "a").write_text('SPECGRID\n3 1 1 1 F\n/\n\n-- GeoWave array: ["poro", []]\nPORO\n2* 0.25\n/\n')
    np.testing.assert_array_equal(gw.read("a")["poro"], [np.nan, np.nan, 0.25])


@pytest.mark.parametrize(
    "units", ["MAPUNITS\n METRES /\nGRIDUNIT\n 'FEET  ' /\n", "MAPUNITS\n METRES /\nGRIDUNIT\n METRES /\n"]
)
def test_units_agree_with_xtgeos(tmp_path, units):
    gw.write("a.grdecl", gw.grid((4, 3, 2), spacing=(100, 100, 10), origin=(0, 0, -5000)))
    (tmp_path / "b.grdecl").write_text(units + MAP + (tmp_path / "a.grdecl").read_text())
    theirs = xtgeo.grid_from_file("b.grdecl", fformat="grdecl").get_geometrics(cellcenter=False, return_dict=True)
    assert gw.read("b.grdecl").bounds[:4] == pytest.approx(
        [theirs[key] for key in ("xmin", "xmax", "ymin", "ymax")], abs=0.5
    )


@pytest.mark.parametrize(
    "body",
    [
        "DX\n24*100 /\nDY\n24*50 /\nDZ\n24*5 /\nTOPS\n12*2000 /\n",
        "DXV\n4*100 /\nDYV\n3*50 /\nDZ\n24*5 /\nTOPS\n12*2000 12*2005 /\n",
    ],
)
def test_block_centred_grids_agree_with_opms(tmp_path, body):
    state, parser = map(pytest.importorskip, ("opm.io.ecl_state", "opm.io.parser"))
    size = "DIMENS\n4 3 2 /\n"
    body = body + "PORO\n24*0.3 /\n"
    theirs = state.EclipseState(parser.Parser().parse_string(f"RUNSPEC\n{size}OIL\nWATER\nGRID\n{body}PROPS\n")).grid()
    (tmp_path / "a").write_text(size + body)
    ours = gw.read("a")
    assert (np.prod(ours.spacing), ours.bounds, ours.array_names) == (
        theirs.getCellVolume(23),
        (0, 400, 0, 150, -2010, -2000),
        ["PORO"],
    )


def test_unequal_blocks_are_reported(tmp_path):
    (tmp_path / "a").write_text("DIMENS\n2 1 2 /\nDX\n4*9 /\nDY\n4*9 /\nDZ\n4*1 /\nTOPS\n20 30 /\n")
    with pytest.warns(gw.DataWarning, match="unit ones"):
        assert gw.read("a").spacing == (1, 1, 1)


def test_corners_in_single_precision_still_give_boxes():
    cwrap, resdata = map(pytest.importorskip, ("cwrap", "resdata.grid"))
    theirs = xtgeo.create_box_grid((20, 15, 2), origin=(460000, 6730000, 1700), increment=(25, 25, 1), rotation=30)
    theirs.to_file("a.EGRID", fformat="egrid")
    with cwrap.open("a.grdecl", "w") as file:
        resdata.Grid("a.EGRID").save_grdecl(file)
    ours = gw.read("a.grdecl")
    assert ours.spacing == pytest.approx((25, 25, 1), abs=0.01)
    assert ours.center[:2] == pytest.approx([coordinate.values.mean() for coordinate in theirs.get_xyz()[:2]], abs=0.1)
