"""The rules of the source's layout that import-linter cannot state."""

import ast
import graphlib
import importlib.util
import re
from collections import Counter

from support import ROOT

FILES = sorted((ROOT / "geowave_plugin").rglob("*.py"))


def name_of(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imported_by(file, modules):
    """Return the package's modules that a file imports, also within functions and for type checkers alone."""
    package = ".".join(file.parent.relative_to(ROOT).parts)
    imported = set()
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                submodule = f"{source}.{alias.name}"
                imported.add(submodule if submodule in modules else source)
    return imported & modules


def test_no_modules_import_each_other_in_a_circle():
    modules = set(map(name_of, FILES))
    imports = {name_of(file): imported_by(file, modules) for file in FILES}
    assert "geowave_plugin.core.options" in imports["geowave_plugin.patterns.options"]
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(modules)


def test_no_folder_has_more_than_twenty_modules():
    counts = Counter(file.parent for file in FILES if file.name != "__init__.py")
    assert {folder: count for folder, count in counts.items() if count > 20} == {}


def test_no_two_classes_share_a_name():
    source = "".join(file.read_text(encoding="utf-8") for file in FILES)
    counts = Counter(re.findall(r"^class (\w+)", source, re.MULTILINE))
    assert [name for name, count in counts.items() if count > 1] == []
