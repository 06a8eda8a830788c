"""The modules that users' pickles name, and that have moved since those pickles were made.

A pickle finds a class or a function by its module's name. The finder below answers a former name with today's module.
"""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, cast

_FORMER_PACKAGES = ("assess", "pipeline")
_MOVED = {
    "assess.contacts": "drillholes.contacts",
    "assess.report": "reports.report",
    "assess.swaths": "resources.swaths",
    "assess.text": "reports.tables",
    "assess.tonnage": "resources.tonnage",
    "core.messages": "core.errors",
    "gaussian.experimental": "gaussian.variography.experimental",
    "pipeline.statement": "resources.steps.statement",
}
_PREFIX = f"{__package__}."


class FormerModules:
    """A finder and loader for `sys.meta_path`, which is asked only for modules that no file provides.

    It does not derive from the classes of `importlib.abc`, which take longer to import than this package does.
    """

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        former = name.removeprefix(_PREFIX)
        if former == name or former not in (*_FORMER_PACKAGES, *_MOVED):
            return None
        return ModuleSpec(name, cast(Any, self), is_package=former in _FORMER_PACKAGES)

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to make an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        former = module.__name__.removeprefix(_PREFIX)
        if former in _MOVED:
            sys.modules[module.__name__] = importlib.import_module(_PREFIX + _MOVED[former])
