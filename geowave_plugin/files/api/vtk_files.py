"""VTK's own formats, and the others that PyVista reads."""

import importlib
import re
import warnings
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pyvista as pv

from ...api.datasets import to_points
from ...core.errors import InputError, argument, listing
from ...core.files import PathLike, atomic
from ...formats.meshes import ply_points, read_text_stl
from ...tables.nodata import NoData, blank_nodata

XML_ENDINGS = {
    "ImageData": ".vti",
    "RectilinearGrid": ".vtr",
    "StructuredGrid": ".vts",
    "PolyData": ".vtp",
    "UnstructuredGrid": ".vtu",
}
# Beside &, < and >, these must be escaped in an XML attribute, or they would end it or be read back as spaces.
_ENTITIES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
# The extensions that are left to PyVista's readers when the content does not identify a VTK file.
_BY_ENDING = re.compile(r"\.(p?vt[irspuk]|vtmb?|vtpd|pvd|vtkhdf|hdf|xdmf|mh[ad]|nrrd|nii|ply|stl|obj|bmp|exo|ex2|case)")


def vtk_ending(file: Path) -> str | None:
    """Return the extension by which PyVista should read a file, or None if GeoWave's readers should."""
    try:
        with file.open("rb") as opened:
            start = opened.read(512).decode("latin-1")
    except OSError:
        return None
    kind = re.search(r'<VTKFile[^>]*\stype="(\w+)"', start)
    if kind and kind[1] in XML_ENDINGS:
        return XML_ENDINGS[kind[1]]
    if start.startswith("# vtk DataFile"):
        return ".vtk"
    return file.suffix.lower() if _BY_ENDING.fullmatch(file.suffix.lower()) else None


def read_vtk(file: Path, ending: str, block: str | None, nodata: NoData) -> pv.DataSet:
    """Read a file through PyVista. From a file of several blocks, take the one that is named."""
    triangles = read_text_stl(file) if ending == ".stl" else None
    if triangles is not None:
        return to_points(triangles)
    points = ply_points(file) if ending == ".ply" else None
    with pv.vtk_verbosity("off"), pv.VtkErrorCatcher(send_to_logging=False) as caught, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The VTK reader")
        try:
            dataset = pv.read(file, force_ext=ending)
        except (OSError, ValueError, RuntimeError, TypeError, IndexError, SyntaxError):
            dataset = None
    if isinstance(dataset, pv.PartitionedDataSet):
        dataset = pv.MultiBlock(list(dataset))
    if isinstance(dataset, pv.MultiBlock):
        dataset = _chosen_block(dataset, block, file)
    if not isinstance(dataset, pv.DataSet) or caught.error_events or not dataset.n_points:
        raise InputError(f"Cannot read {file}. It is empty, cut short or not a {ending} file.")
    if points is not None and len(points) == dataset.n_points:
        dataset.points = points
    if not isinstance(nodata, str):  # "auto" leaves a VTK file as it is
        _blank_codes(dataset.cell_data, nodata, file)
        _blank_codes(dataset.point_data, nodata, file)
    return dataset


def _chosen_block(blocks: pv.MultiBlock, wanted: str | None, file: Path) -> pv.DataSet | None:
    """Return the block that is named, or else the only one, or None if there are no blocks."""
    named = list(blocks.recursive_iterator("items", skip_none=True))
    if not named:
        return None
    chosen = [block for name, block in named if wanted in (None, name)]
    if len(chosen) != 1:
        names = listing(name for name, _ in named)
        raise InputError(f"{file} has the blocks {names}. Choose one with " + argument("sheet") + ".")
    return chosen[0]


def _blank_codes(fields: pv.DataSetAttributes, nodata: NoData, file: Path) -> None:
    """Replace no-data codes by NaN in all the arrays of numbers, other than VTK's own."""
    for name in list(fields):
        if not name.startswith("vtk") and fields[name].dtype.kind in "fiu":
            array = {name: np.array(fields[name])}
            blank_nodata(array, nodata, file.name)
            fields.set_array(array[name], name)


def write_vtk(path: PathLike, dataset: pv.DataSet) -> None:
    """Write a VTK XML file completely or not at all. Its end is checked, as VTK does not raise on a full disk."""
    with atomic(path) as draft:
        copy = _with_escaped_names(pv.wrap(dataset))
        if isinstance(copy, pv.PolyData | pv.UnstructuredGrid):  # whose writers crash the process on a full disk
            draft.write_text(_as_xml(copy), encoding="utf-8", newline="")
        else:
            copy.save(draft)
        with draft.open("a+b") as file:
            file.seek(max(file.tell() - 32, 0))
            if b"</VTKFile>" not in file.read():
                raise OSError(f"Writing {path} failed part of the way, and it is unchanged. Is the disk full?")


def _as_xml(dataset: pv.DataSet) -> str:
    """Serialise a dataset with the build of VTK that it comes from, since PyVista may run on a fork of VTK."""
    package, _, _ = type(dataset.GetInformation()).__module__.partition(".")
    xml = importlib.import_module(f"{package}.vtkIOXML")
    writer = xml.vtkXMLPolyDataWriter() if isinstance(dataset, pv.PolyData) else xml.vtkXMLUnstructuredGridWriter()
    writer.SetInputData(dataset)
    writer.SetDataModeToBinary()
    writer.WriteToOutputStringOn()
    writer.Write()
    return writer.GetOutputString()


def _with_escaped_names(dataset: pv.DataSet) -> pv.DataSet:
    """Return a shallow copy whose arrays' names are escaped for XML.

    VTK writes names as they are, so that `Cu & Au` would give a file that nothing opens.
    """
    copy = dataset.copy(deep=False)
    for fields in (copy.GetCellData(), copy.GetPointData(), copy.GetFieldData()):
        arrays = [fields.GetAbstractArray(number) for number in range(fields.GetNumberOfArrays())]
        given = [array.GetName() or "" for array in arrays]
        names = [escape(name, _ENTITIES) for name in given]
        if names == given:
            continue
        scalars = fields.GetScalars() if hasattr(fields, "GetScalars") else None
        fields.Initialize()
        for name, array in zip(names, arrays, strict=True):
            renamed = array.NewInstance()
            if array.IsA("vtkDataArray"):
                renamed.ShallowCopy(array)
            else:
                renamed.DeepCopy(array)
            renamed.SetName(name)
            if array is scalars:
                fields.SetScalars(renamed)  # type: ignore[attr-defined]
            else:
                fields.AddArray(renamed)
    return copy
