"""A declared option as a property of a ParaView panel.

A panel has no empty number, so where an option's default is None, a value outside its range stands for it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, get_args
from xml.etree.ElementTree import Element, SubElement

from ..core.capability import Input
from ..core.option_types import (
    ArrayName,
    Choice,
    FilePath,
    Flag,
    FolderPath,
    Integer,
    NewFilePath,
    Numbers,
    Real,
    Size,
    Vector,
    Weights,
)
from ..core.options import Heading, Option
from ..filters.base import property_name

AUTOMATIC = "(automatic)"
CHOICES = "Choices"
_NONE = "(none)"
# A larger upper limit of an integer is not passed to the panel, as a slider would be too coarse. It is a judgement.
_LONGEST_SLIDER = 4096
_HEADINGS = get_args(Heading)
# A simulator's panel gets headings if it has at least this many options. It is a judgement.
_LONG_PANEL = 12


class PanelField(NamedTuple):
    """A property's type and default, and how its elements become the option's value."""

    type: str
    default: Sequence[Any]
    read: Callable[..., Any]
    note: str = ""
    domain: Element | None = None


def element(tag: str, children: Sequence[Element] = (), **attributes: Any) -> Element:
    """An XML element. Attributes that are None are left out."""
    node = Element(tag, {key: str(value) for key, value in attributes.items() if value is not None})
    node.extend(children)
    return node


def field_of(option: Option, ports: Mapping[str, Input]) -> PanelField:
    """Return the property that shows an option. An option whose kind has no special widget is typed as text."""
    kind = option.kind
    default = option.default
    optional = option.default is None
    if isinstance(kind, Integer):
        unset = kind.low - 1
        high = kind.high if kind.high and kind.high <= _LONGEST_SLIDER else None
        domain = element("IntRangeDomain", name="range", min=unset if optional else kind.low, max=high)
        note = f"{unset} gives the default." if optional else ""
        return PanelField(
            "Int", [unset if optional else default], lambda n: None if optional and n == unset else n, note, domain
        )
    if isinstance(kind, Flag) and optional:
        entries = [element("Entry", value=value, text=text) for value, text in enumerate((AUTOMATIC, "No", "Yes"), -1)]
        return PanelField(
            "Int", [-1], lambda n: None if n < 0 else bool(n), "", element("EnumerationDomain", entries, name="enum")
        )
    if isinstance(kind, Flag):
        return PanelField("Int", [int(default)], bool, "", element("BooleanDomain", name="bool"))
    if isinstance(kind, Real) and not optional:
        return PanelField("Double", [default], float)
    if isinstance(kind, Vector) and not optional:
        return PanelField("Double", default, lambda *xyz: xyz)
    if isinstance(kind, Size):
        note = "0 0 0 gives the default." if optional else ""
        domain = element("IntRangeDomain", name="range", min=int(not optional))
        return PanelField(
            "Int", [0] * 3 if optional else [*default, 1][:3], lambda *xyz: xyz if any(xyz) else None, note, domain
        )
    if isinstance(kind, Weights):
        note = f"In the order {', '.join(kind.keys)}; 0 gives the default."
        return PanelField(
            "Double",
            [0] * len(kind.keys),
            lambda *ws: {k: w for k, w in zip(kind.keys, ws, strict=True) if w} or None,
            note,
        )
    if isinstance(kind, Numbers):
        return PanelField("List", default or (), lambda *numbers: numbers or default)
    return _text_field(option, ports)


def lists_its_own_arrays(option: Option, ports: Mapping[str, Input]) -> bool:
    """Return whether the filter, and not ParaView, must list the arrays that an option can name.

    That is so for an optional input: ParaView's list logs errors if it has a "none" entry and nothing is connected.
    """
    return isinstance(option.kind, ArrayName) and ports[option.kind.of].optional


def choices_xml(option: Option) -> Element:
    """Return the property through which a filter supplies its list of arrays."""
    name = property_name(option.name) + CHOICES
    return element("StringVectorProperty", name=name, command=f"Get{name}", information_only=1, repeatable=1)


def _text_field(option: Option, ports: Mapping[str, Input]) -> PanelField:
    kind = option.kind
    unset = _NONE if option.absent else AUTOMATIC

    def read(text: str | None) -> Any:
        return option.default if text in (None, "", AUTOMATIC, _NONE) else kind.parse(str(text))

    if lists_its_own_arrays(option, ports):
        listed = element("Property", function="ArrayList", name=property_name(option.name) + CHOICES)
        return PanelField(
            "String",
            [unset],
            read,
            "",
            element("StringListDomain", [element("RequiredProperties", [listed])], name="list"),
        )
    if isinstance(kind, ArrayName):
        source = element("RequiredProperties", [element("Property", function="Input", name=ports[kind.of].label)])
        domain = element(
            "ArrayListDomain", [source], name="array_list", none_string=unset, input_domain_name="input_array"
        )
        return PanelField("String", [unset], read, "", domain)
    if isinstance(kind, Choice):
        choices = [unset, *kind.choices] if option.default is None else kind.choices
        domain = element("StringListDomain", [element("String", value=choice) for choice in choices], name="list")
        return PanelField("String", [option.default or unset], read, "", domain)
    if isinstance(kind, FilePath):
        return PanelField("String", [""], read, "", element("FileListDomain", name="files"))
    return PanelField("String", [option.default or unset], read, f"It takes {kind.wanted()}.")


def property_xml(option: Option, field: PanelField) -> Element:
    """Return a property's XML. Its setter is `Put<Name>`, or for a list `Clear<Name>` and then `Add<Name>`."""
    name = property_name(option.name)
    visibility = "advanced" if option.advanced else "default"
    if option.name == "file_name":
        visibility = "never"
    defaults = " ".join(map(str, field.default))
    if field.type == "List":
        node = element(
            "DoubleVectorProperty",
            name=name,
            command=f"Add{name}",
            clean_command=f"Clear{name}",
            repeat_command=1,
            number_of_elements_per_command=1,
            number_of_elements=len(field.default),
            default_values=defaults or None,
        )
    else:
        node = element(
            f"{field.type}VectorProperty",
            name=name,
            command=f"Put{name}",
            number_of_elements=len(field.default),
            default_values=defaults,
        )
    node.set("panel_visibility", visibility)
    node.extend([] if field.domain is None else [field.domain])
    if isinstance(option.kind, ArrayName):  # or ParaView would choose the first array
        node.append(element("Hints", [element("NoDefault")]))
    if isinstance(option.kind, FolderPath):
        node.append(element("Hints", [element("UseDirectoryName"), element("AcceptAnyFile")]))
    if isinstance(option.kind, NewFilePath):
        node.append(element("Hints", [element("AcceptAnyFile")]))
    SubElement(node, "Documentation").text = f"{option.help} {field.note}".strip()
    return node


def groups_xml(options: Sequence[Option]) -> list[Element]:
    """Return the headings of a simulator's panel, or none if the panel is short."""
    groups = []
    for heading in _HEADINGS if _is_long(options) else ():
        names = [property_name(option.name) for option in options if option.heading == heading]
        if names:
            groups.append(element("PropertyGroup", [element("Property", name=name) for name in names], label=heading))
    return groups


def in_panel_order(options: Sequence[Option]) -> list[Option]:
    """Sort options by their headings, because ParaView puts a heading where its first property is."""
    ordered = sorted(options, key=lambda option: option.advanced)
    if _is_long(options):
        ordered.sort(key=lambda option: (None, *_HEADINGS).index(option.heading))
    return ordered


def _is_long(options: Sequence[Option]) -> bool:
    return len(options) >= _LONG_PANEL and any(option.heading for option in options)


def input_xml(port: Input, index: int) -> Element:
    """Return an input's XML. Without `null_on_empty`, an input that is disconnected would keep its old data."""
    groups = element(
        "ProxyGroupDomain", [element("Group", name=name) for name in ("sources", "filters")], name="groups"
    )
    types = element(
        "DataTypeDomain",
        [element("DataType", value=kind) for kind in port.types],
        name="input_type",
        composite_data_supported=0,
    )
    arrays = element(
        "InputArrayDomain",
        name="input_array",
        attribute_type="cell" if port.name in ("grid", "result") else "any",
        optional=1,
    )
    hints = [element("Hints", [element("Optional")])] if port.optional else []
    node = element(
        "InputProperty",
        [groups, types, arrays, *hints],
        name=port.label,
        command="SetInputConnection",
        port_index=index,
    )
    if port.repeatable:
        node.attrib |= {"command": "AddInputConnection", "clean_command": "ClearRepeated", "multiple_input": "1"}
    else:
        node.set("null_on_empty", str(int(port.optional)))
    SubElement(node, "Documentation").text = port.help
    return node
