"""Wireframes in STL, OBJ, PLY and DXF files."""

import numpy as np
import pytest
import pyvista as pv
from support_solids import GRID, box, within

import geowave_plugin as gw


def dxf_of(**layers):
    text = "0\nSECTION\n2\nENTITIES\n"
    for layer, mesh in layers.items():
        for corners in mesh.points[mesh.regular_faces]:
            text += f"0\n3DFACE\n8\n{layer}\n"
            for corner, axis in np.ndindex(4, 3):
                coordinate = float(corners[min(corner, 2), axis])  # a triangle repeats its third corner
                text += f"{10 * (axis + 1) + corner}\n{coordinate!r}\n"
    return text + "0\nENDSEC\n0\nEOF\n"


def text_of(mesh, ending):
    points = [" ".join(map(repr, point)) for point in mesh.points.tolist()]
    faces = mesh.regular_faces.tolist()
    if ending == ".dxf":
        return dxf_of(ore=mesh)
    if ending == ".obj":
        lines = [f"v {point}\n" for point in points]
        lines += [f"f {a + 1} {b + 1} {c + 1}\n" for a, b, c in faces]
        return "".join(lines)
    if ending == ".stl":
        loops = ("".join(f"vertex {points[corner]}\n" for corner in face) for face in faces)
        facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
        return f"solid ore\n{facets}endsolid ore\n"
    return ply_header(mesh, "ascii") + "".join(
        [f"{point}\n" for point in points] + [f"3 {a} {b} {c}\n" for a, b, c in faces]
    )


def ply_header(mesh, form):
    vertices = f"element vertex {mesh.n_points}\n" + "".join(f"property double {axis}\n" for axis in "xyz")
    faces = f"element face {mesh.n_cells}\nproperty list uchar int vertex_indices\n"
    return f"ply\nformat {form} 1.0\n{vertices}{faces}end_header\n"


@pytest.mark.parametrize("ending", [".stl", ".obj", ".ply", ".dxf"])
def test_wireframe_files_keep_their_corners_at_utm_coordinates(ending, tmp_path):
    solid = box(20.123, 80, 14.9, 75.1, 20, 80)
    file = tmp_path / f"ore{ending}"
    file.write_bytes(text_of(solid, ending).replace("\n", "\r\n").encode())
    assert gw.read(file).bounds == solid.bounds
    flagged = gw.flag(GRID, file)
    assert gw.category_names(flagged) == {0: "outside", 1: "ore"}
    assert np.array_equal(flagged["rock"], within(20.123, 80, 14.9, 75.1, 20, 80))
    file.write_bytes(file.read_bytes()[:-45])
    with pytest.raises(gw.InputError, match="ore"):
        gw.flag(GRID, file)


def test_a_damaged_ply_header_is_refused(tmp_path):
    (tmp_path / "a.ply").write_text(text_of(box(0, 1, 0, 1, 0, 1), ".ply").replace("double y", "doubel y"))
    with pytest.raises(gw.InputError, match="Line 5, 'property doubel y'"):
        gw.read(tmp_path / "a.ply")


def test_binary_wireframes(tmp_path):
    solid = box(20.123, 80, 14.9, 75.1, 20, 80)
    faces = b"".join(b"\3" + face.astype(">i4").tobytes() for face in solid.regular_faces)
    (tmp_path / "a.ply").write_bytes(
        ply_header(solid, "binary_big_endian").encode() + solid.points.astype(">f8").tobytes() + faces
    )
    assert gw.read(tmp_path / "a.ply").bounds == solid.bounds
    pv.Box().triangulate().save(tmp_path / "a.stl")
    assert gw.read(tmp_path / "a.stl").volume == pytest.approx(8)


def test_the_layers_of_a_dxf_file_name_its_solids(tmp_path):
    (tmp_path / "a.dxf").write_text(dxf_of(Ore=box(0, 50, 0, 50, 0, 50), Dyke=box(100, 120, 0, 160, 0, 100)))
    flagged = gw.flag(GRID, tmp_path / "a.dxf")
    assert (gw.category_names(flagged), np.bincount(flagged["rock"]).tolist()) == (
        {0: "outside", 1: "Ore", 2: "Dyke"},
        [2755, 125, 320],
    )
