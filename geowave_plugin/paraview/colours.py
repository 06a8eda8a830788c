"""Giving rock types their colours and names in ParaView's colour maps."""

from typing import Any

from vtkmodules.vtkCommonDataModel import vtkDataObject

from ..core import records
from ..core.categories import Categories, colours_of
from ..grids.arrays import names_in, read_records
from .views import active_session, watch

# Every array has a separate colour map, so only this many are set up. It is a judgement; RealisationsFilter shows any
# number of realisations through one map.
_MOST_ARRAYS = 100
_MARK = "GeoWaveCategories"


def colour_categories(dataset: vtkDataObject) -> None:
    """Set up the colour map of each array that a record calls categorical. A remote server has none to set."""
    from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionManager

    session = active_session()
    if not session or not dataset.IsA("vtkDataSet"):
        return
    watch(session)
    known = read_records(dataset)
    arrays = names_in(dataset.GetCellData()) + names_in(dataset.GetPointData())
    described = []
    for name in arrays:
        record = records.record_of(name, known)
        if record:
            described.append((name, record))
    described.sort(key=lambda pair: records.LEGEND + pair[0] not in known)
    for name, record in described[:_MOST_ARRAYS]:
        categories = records.categories_in(record)
        if categories or session.GetProxy("lookup_tables", f"{name}.PVLookupTable"):
            _apply(vtkSMTransferFunctionManager().GetColorTransferFunction(name, session), categories)


def _apply(table: Any, categories: Categories | None) -> None:
    """Give a colour map the categories' names and colours, or clear them if there are no categories.

    A map that was already set up for the same categories is left alone, so that the user's changes survive.
    """
    mark = repr(categories) if categories else None
    if (table.GetAnnotation(_MARK) if table.HasAnnotation(_MARK) else None) == mark:
        return
    table.SetAnnotation(_MARK, mark)
    words = []
    channels = []
    if categories is not None:
        for code, label, colour in zip(categories.codes, categories.labels, colours_of(categories.codes), strict=True):
            words += [str(code), label]
            channels += [byte / 255 for byte in bytes.fromhex(colour[1:])]
    for name, values in (("Annotations", words), ("IndexedColors", channels), ("IndexedLookup", [int(bool(words))])):
        setting = table.GetProperty(name)
        setting.SetNumberOfElements(len(values))
        for number, value in enumerate(values):
            setting.SetElement(number, value)
    table.UpdateVTKObjects()
