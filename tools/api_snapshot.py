"""List the API that users' programs can rely on: functions, classes, VTK filters, ParaView proxies and commands.

The list maps each public thing to its members, and each member to a description such as "position 1, default 'auto'".
At each release, `tests/released/freeze.py` saves it. A test then checks that nothing in it is lost or changed.

    python tools/api_snapshot.py
"""

import argparse
import contextlib
import importlib.metadata
import inspect
import json
import re
from collections.abc import Callable
from types import ModuleType
from typing import Any
from unittest import mock
from xml.etree import ElementTree

from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

import geowave_plugin as gw

Members = dict[str, str]
Api = dict[str, Members]

_LAUNCHERS = ("paraview", "pvpython")  # They have no parser, since they pass their arguments on to ParaView.


def proxy_xml() -> dict[str, str]:
    """Return the XML of each proxy's properties by the proxy's name. Nothing else here reaches inside the package."""
    from geowave_plugin.paraview import proxies

    return {name: proxies.describe(algorithm)[0] for name, algorithm in proxies.algorithms().items()}


def snapshot() -> Api:
    """Map each public thing to its members."""
    accessor = gw.grid((1, 1)).geowave
    api = {"accessor": {name: "method" for name in dir(accessor) if not name.startswith("_")}}
    api |= module_api("gw", gw)
    api |= module_api("gw.datasets", gw.datasets)
    for name in gw.filters.__all__:
        api[f"gw.filters.{name}"] = filter_members(getattr(gw.filters, name))
    for name, xml in proxy_xml().items():
        api[f"ParaView {name}"] = proxy_members(xml)
    api |= command_api()
    return dict(sorted(api.items()))


def module_api(prefix: str, module: ModuleType) -> Api:
    """Describe a module's public names, and its functions and classes."""
    api = {prefix: dict.fromkeys(sorted(module.__all__), "name")}
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isclass(thing):
            api |= class_api(f"{prefix}.{name}", thing)
        elif callable(thing):
            api[f"{prefix}.{name}()"] = arguments_of(thing)
    return api


def class_api(prefix: str, cls: type) -> Api:
    """Describe a class's constructor, and the public attributes that GeoWave gives it."""
    api: Api = {prefix: {}}
    if not issubclass(cls, Exception):
        api[f"{prefix}()"] = arguments_of(cls)
    own_bases = [base for base in cls.__mro__ if base.__module__.startswith("geowave_plugin")]
    names = {name for base in own_bases for name in vars(base) if name == "__call__" or not name.startswith("_")}
    for name in sorted(names):
        member = getattr(cls, name)
        if inspect.isfunction(member) or inspect.ismethod(member):
            api[prefix][name] = "method"
            api[f"{prefix}.{name}()"] = arguments_of(member)
        else:
            api[prefix][name] = "attribute"
    return api


def arguments_of(function: Callable[..., Any]) -> Members:
    """Describe how each argument is passed, and its default."""
    arguments = {}
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        description = parameter.kind.description
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            description = f"position {position}"
        if parameter.default is not parameter.empty:
            description += f", default {parameter.default!r}"
        arguments[name] = description
    return arguments


def filter_members(cls: type) -> Members:
    """Describe a VTK filter's ports, the methods that it adds to VTK's, and its options' keywords and defaults."""
    algorithm = cls()
    members = ports_of(algorithm)
    added = set(dir(algorithm)) - set(dir(VTKPythonAlgorithmBase()))
    for name in sorted(added):
        if name.startswith("Set"):
            members[name] = "attribute"
            with contextlib.suppress(KeyError):  # A filter may inherit the methods of an option that it lacks.
                option = name.removeprefix("Set")
                default = getattr(algorithm, f"Get{option}")()
                members[f"Get{option}"] = f"default {default!r}"
                members[f"Set{option}"] = f"keyword {keyword_of(cls, option, default)}"
        elif name in ("CanReadFile", "Write", "error", "set"):  # The other names are for subclasses.
            members[name] = "attribute"
    return members


def ports_of(algorithm: vtkAlgorithm) -> Members:
    """Describe a VTK filter's inputs and outputs."""
    ports = {}
    for port in range(algorithm.GetNumberOfInputPorts()):
        information = algorithm.GetInputPortInformation(port)
        description = "optional" if information.Get(vtkAlgorithm.INPUT_IS_OPTIONAL()) else "required"
        if information.Get(vtkAlgorithm.INPUT_IS_REPEATABLE()):
            description += ", repeatable"
        ports[f"input {port}"] = description
    for port in range(algorithm.GetNumberOfOutputPorts()):
        ports[f"output {port}"] = algorithm.GetOutputPortInformation(port).Get(vtkDataObject.DATA_TYPE_NAME())
    return ports


def keyword_of(cls: type, option: str, default: Any) -> str | None:
    """Find the keyword by which a filter's constructor takes an option, such as n_realisations for Realisations."""
    words = re.sub("(?<=.)(?=[A-Z])", "_", option).lower()
    for keyword in (words, f"n_{words}"):
        with contextlib.suppress(gw.InputError, TypeError):
            cls(**{keyword: default})
            return keyword
    return None


def proxy_members(xml: str) -> Members:
    """Describe a ParaView proxy's outputs and properties, and list the choices of each property."""
    members = {}
    for node in ElementTree.fromstring(f"<proxy>{xml}</proxy>"):
        if node.tag == "OutputPort":
            members[f"output {node.attrib['index']}"] = node.attrib["name"]
        elif node.tag.endswith("Property"):
            name = node.attrib["name"]
            keys = ("port_index", "multiple_input", "number_of_elements", "repeat_command", "default_values")
            settings = [f"{key} {node.get(key)}" for key in keys if node.get(key)]
            members[name] = ", ".join([node.tag, *settings])
            for choice in node.findall("StringListDomain/String"):
                members[f"{name} {choice.attrib['value']}"] = "choice"
    return members


def command_api() -> Api:
    """Describe the `geowave` command and each command within it."""
    overview = parser_of()
    api = {"geowave": command_members(overview)}
    for command in choices_of(positionals_of(overview)[0]):
        api[f"geowave {command}"] = {} if command in _LAUNCHERS else command_members(parser_of(command))
    for method in choices_of(positionals_of(parser_of("cross-validate"))[0]):
        api[f"geowave cross-validate {method}"] = command_members(parser_of("cross-validate", method))
    return api


def parser_of(*words: str) -> argparse.ArgumentParser:
    """Return the parser that answers `geowave WORDS --help`."""
    main = importlib.metadata.entry_points(group="console_scripts")["geowave"].load()
    watching = mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True)
    with watching as print_help, contextlib.suppress(SystemExit):
        main([*words, "--help"])
    return print_help.call_args.args[0]


def positionals_of(parser: argparse.ArgumentParser) -> list[argparse.Action]:
    """Return the arguments that have no flag, in their order."""
    return [action for action in parser._actions if not action.option_strings]


def command_members(parser: argparse.ArgumentParser) -> Members:
    """Describe a command's flags and positional arguments, and list the choices of each."""
    members: Members = {}
    for action in parser._actions:
        if action.option_strings:
            name = min(action.option_strings, key=lambda flag: (not flag.startswith("--"), len(flag)))
        else:
            name = f"argument {positionals_of(parser).index(action)}"
        members |= dict.fromkeys(action.option_strings, f"a form of {name}")
        members[name] = description_of(action)
        members |= {f"{name} {choice}": "choice" for choice in choices_of(action)}
    return members


def description_of(action: argparse.Action) -> str:
    """Say how many values a flag takes, and its default. Most flags state their default only in their help."""
    description = f"values {1 if action.nargs is None else action.nargs}"
    if action.required:
        return f"{description}, required"
    stated = re.search(r"Default: (.*)\.$", action.help or "")
    if stated:
        return f"{description}, default {stated[1]}"
    if action.default and action.default != argparse.SUPPRESS:
        return f"{description}, default {action.default}"
    return description


def choices_of(action: argparse.Action) -> list[str]:
    """Return the words that an argument is limited to, or none if it takes any."""
    if isinstance(action.metavar, str) and "|" in action.metavar:
        return action.metavar.split("|")
    return list(action.choices or ())


if __name__ == "__main__":
    print(json.dumps(snapshot(), indent=1))
