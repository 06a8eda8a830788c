"""A ParaView proxy for each VTK filter, made from its declaration."""

import inspect
import re
from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from vtkmodules.vtkCommonDataModel import vtkDataObject

from .. import filters
from ..core.option_types import ArrayName
from ..files.writing import FORMATS, GSLIB
from ..filters.base import Algorithm, property_name
from ..filters.declared import CapabilityFilter
from ..grids.samples import data_arrays
from .colours import colour_categories
from .panels import (
    AUTOMATIC,
    CHOICES,
    PanelField,
    choices_xml,
    element,
    field_of,
    groups_xml,
    in_panel_order,
    input_xml,
    lists_its_own_arrays,
    property_xml,
)
from .views import show_drawn_seed

_READ_ENDINGS = (
    "gslib sgems geoeas dat out txt csv tsv xlsx xlsm xls grdecl omf dxf npy"  # pictures are left to ParaView
)


def algorithms() -> dict[str, type[Algorithm]]:
    """Return the filters by their scripting names, such as GeoWaveWavesim for WavesimFilter."""
    return {"GeoWave" + re.sub("(Filter|Source)$", "", name): getattr(filters, name) for name in filters.__all__}


def describe(algorithm: type[Algorithm]) -> tuple[str, str]:
    """Return the XML of a proxy's properties, and the XML of its hints."""
    ports = algorithm.ports_by_name()
    text = " ".join((inspect.getdoc(algorithm) or "").split())
    documentation = element("Documentation", short_help=text.partition(". ")[0], long_help=text)
    documentation.text = text
    options = in_panel_order(list(algorithm.declared().values()))
    body = [
        documentation,
        *(input_xml(port, index) for index, port in enumerate(algorithm.ports)),
        *(choices_xml(option) for option in options if lists_its_own_arrays(option, ports)),
        *(property_xml(option, field_of(option, ports)) for option in options),
        *groups_xml(options),
    ]
    if len(algorithm.outputs) > 1:
        body += [element("OutputPort", name=label, index=index) for index, label in enumerate(algorithm.outputs)]
    if algorithm is filters.RealisationsFilter:
        body.append(element("DoubleVectorProperty", name="TimestepValues", information_only=1, repeatable=1))
        SubElement(body[-1], "TimeStepsInformationHelper")
    return _text(body), _text(_hints(algorithm))


def proxy(cls: type[Algorithm]) -> Any:
    """Make an empty subclass of a filter into a proxy, with the panel and the methods that its declaration asks for."""
    from paraview.util.vtkAlgorithm import smhint, smproperty

    (algorithm,) = cls.__bases__
    body, hints = describe(algorithm)
    # ParaView sorts properties by their methods' names, so one method carries them all, in our order.
    methods = {"properties": smproperty.xml(body)(lambda self: None), **_setters(algorithm)}
    for name, method in methods.items():
        setattr(cls, name, method)
    return _registration(cls.__name__, algorithm)(smhint.xml(hints)(cls))


def _registration(name: str, algorithm: type[Algorithm]) -> Callable[[type], Any]:
    """Return ParaView's decorator for a reader, a writer, a filter or a source."""
    from paraview.util.vtkAlgorithm import smproxy

    label = re.sub("(?<=[a-z])(?=[A-Z])", " ", name).replace("Geo Wave", "GeoWave")
    naming = {"name": name, "label": label, "support_reload": False}
    if algorithm is filters.Reader:
        return smproxy.reader("GeoWave: grids, tables and pictures", _READ_ENDINGS, **naming)
    if issubclass(algorithm, filters.Writer):
        is_gslib = algorithm is filters.GslibWriter
        endings = [ending[1:] for ending, file_format in FORMATS.items() if (file_format is GSLIB) == is_gslib]
        formats = "GSLIB" if is_gslib else "CSV, GRDECL and OMF"
        return smproxy.writer(f"GeoWave: {formats} files", " ".join(endings), **naming)
    if algorithm.ports:
        return smproxy.filter(**naming)
    return smproxy.source(**naming)


def _hints(algorithm: type[Algorithm]) -> list[Element]:
    """Return the hints for the menu and the display. By default ParaView would draw an image as an outline only."""
    hints = []
    if not issubclass(algorithm, filters.Reader | filters.Writer):
        hints.append(element("ShowInMenu", category="GeoWave"))
    for port, (label, kind) in enumerate(algorithm.outputs.items()):
        if kind != "vtkTable":
            style = "Outline" if label in ("Grid", "Truth") else "Surface"
            hints.append(element("RepresentationType", view="RenderView", type=style, port=port))
    if "data" in algorithm.ports_by_name() and algorithm.ports[0].name != "data":
        hints.append(element("Visibility", replace_input=0))  # or the holes would be hidden: see `views`
    return hints


def _setters(algorithm: type[Algorithm]) -> dict[str, Callable[..., None]]:
    ports = algorithm.ports_by_name()

    def published(self: Algorithm, output: vtkDataObject) -> None:
        algorithm.published(self, output)
        colour_categories(output)
        if isinstance(self, CapabilityFilter):
            show_drawn_seed(self)

    def clear_repeated(self: Algorithm, *_: int) -> None:
        self.RemoveAllInputConnections(next(index for index, port in enumerate(self.ports) if port.repeatable))

    methods: dict[str, Callable[..., None]] = {"published": published, "ClearRepeated": clear_repeated}
    for option in algorithm.declared().values():
        methods |= _setters_of(option.name, field_of(option, ports))
        if isinstance(option.kind, ArrayName) and lists_its_own_arrays(option, ports):
            methods[f"Get{property_name(option.name)}{CHOICES}"] = _lister(algorithm.ports.index(ports[option.kind.of]))
    return methods


def _lister(port: int) -> Callable[..., Any]:
    def list_arrays(self: Algorithm) -> list[str]:
        connected = self.GetNumberOfInputConnections(port)
        return [AUTOMATIC, *(data_arrays(self.GetInputDataObject(port, 0)) if connected else ())]

    return list_arrays


def _setters_of(option: str, field: PanelField) -> dict[str, Callable[..., None]]:
    """Return the methods through which ParaView sets an option.

    They do not check the value. That is done when the filter runs, where a bad one gives a message, not a traceback.
    """
    name = property_name(option)

    def put(self: Algorithm, *elements: Any) -> None:
        self.store(**{option: field.read(*elements)})

    def clear(self: Algorithm) -> None:
        setattr(self, f"_{name}", [])
        put(self)

    def add(self: Algorithm, number: float) -> None:
        setattr(self, f"_{name}", [*getattr(self, f"_{name}", []), number])
        put(self, *getattr(self, f"_{name}"))

    return {f"Clear{name}": clear, f"Add{name}": add} if field.type == "List" else {f"Put{name}": put}


def _text(elements: list[Element]) -> str:
    return "\n".join(tostring(node, encoding="unicode") for node in elements)
