"""List the API that users' programs can rely on: functions, arguments, methods, flags and ParaView properties.

At each release, save the list as `tests/released_api/VERSION.json`. A test then checks that nothing in it is lost.

    python tools/api_snapshot.py > tests/released_api/VERSION.json
"""

import contextlib
import inspect
import io
import json
import re
from typing import Any
from xml.etree import ElementTree

import geowave_plugin as gw
from geowave_plugin.accessor import GeoWaveAccessor
from geowave_plugin.cli.main import main
from geowave_plugin.paraview import proxies


def arguments_of(function: Any) -> list[str]:
    """List a function's arguments, as `0:grid` if one can be passed by position and `seed?` if it is optional."""
    facts = []
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        facts.append(name)
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            facts.append(f"{place}:{name}")
        if parameter.default is not parameter.empty:
            facts.append(f"{name}?")
    return facts


def members_of(cls: type) -> dict[str, Any]:
    """Return the public attributes that GeoWave gives a class, without those that it inherits from VTK."""
    bases = [base for base in cls.__mro__ if base.__module__.startswith("geowave_plugin")]
    return {name: getattr(cls, name) for base in bases for name in vars(base) if not name.startswith("_")}


def help_of(*words: str) -> str:
    """Return what the command line prints for `--help`."""
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main([*words, "--help"])
    return printed.getvalue().partition("examples:")[0]


def snapshot() -> dict[str, str]:
    """Map each public thing to the names within it, with spaces between them."""
    api = {"accessor": list(members_of(GeoWaveAccessor))}
    for prefix, module in (("gw", gw), ("gw.datasets", gw.datasets)):
        api[prefix] = list(module.__all__)
        for name in module.__all__:
            if inspect.isfunction(thing := getattr(module, name)):
                api[f"{prefix}.{name}()"] = arguments_of(thing)
            elif inspect.isclass(thing):
                members = members_of(thing)
                api[f"{prefix}.{name}"] = list(members)
                methods = {key: member for key, member in members.items() if inspect.isfunction(member)}
                api |= {f"{prefix}.{name}.{key}()": arguments_of(method) for key, method in methods.items()}
    for name in gw.filters.__all__:
        api[f"gw.filters.{name}"] = [key for key in members_of(getattr(gw.filters, name)) if key.startswith("Set")]
    for name, algorithm in proxies.algorithms().items():
        xml = ElementTree.fromstring(f"<proxy>{proxies.describe(algorithm)[0]}</proxy>")
        api[f"ParaView {name}"] = [child.attrib["name"] for child in xml if child.tag.endswith("Property")]
    for command in re.findall(r"^    ([a-z][\w-]+)", help_of(), re.MULTILINE):
        text = "" if command in ("paraview", "pvpython") else help_of(command)  # those two start ParaView
        flags = " ".join(re.findall(r"^  (-\S.*?)(?:  |$)", text, re.MULTILINE))
        api[f"geowave {command}"] = re.findall(r"(?<![\w-])--?[a-z][\w-]*", flags)
    return {name: " ".join(sorted(set(names))) for name, names in sorted(api.items())}


if __name__ == "__main__":
    print(json.dumps(snapshot(), indent=0))
