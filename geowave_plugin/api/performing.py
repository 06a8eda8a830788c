"""Performing a capability on PyVista datasets, which is what its public function and its command do."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, cast

from ..core.capability import Capability, Gives, Holds, Input
from ..core.progress import silent
from ..files.api.wireframes import opened, opened_with_names
from .datasets import to_image, to_points, with_arrays
from .docstrings import Function, documents
from .progress_bar import progress_bar_for


def performs(capability: Capability) -> Callable[[Function], Function]:
    """Make a signature and a docstring, which have no body, into the public function of a capability.

    The signature is written out for editors and type checkers. The function takes every declared option, whether or
    not the signature has it yet.
    """

    def decorate(written: Function) -> Function:
        signature = _with_declared_options(inspect.signature(written), capability)

        @functools.wraps(written)
        def function(*args: object, **kwargs: object) -> object:
            try:
                given = signature.bind(*args, **kwargs)
            except TypeError as error:
                raise TypeError(f"{capability.name}() {error}") from None
            given.apply_defaults()
            return perform(capability, given.arguments)

        function.__dict__["__signature__"] = signature
        return documents(*capability.options)(cast(Function, function))

    return decorate


def perform(capability: Capability, arguments: Mapping[str, Any]) -> Any:
    """Take the capability's step, and return its result as users get it.

    A progress bar can appear only if `arguments` has `progress_bar`.
    """
    inputs = {each.name: _read_paths(each, arguments.get(each.name)) for each in capability.inputs}
    arguments = {**arguments, **inputs}
    if "progress_bar" in arguments:
        with progress_bar_for(capability.name, arguments["progress_bar"]) as progress:
            made = capability.run(arguments, progress)
    else:
        made = capability.run(arguments, silent)
    if capability.gives in (Gives.ARRAYS, Gives.REALISATIONS):
        return with_arrays(arguments[capability.inputs[0].name], made)
    if capability.gives is Gives.SAMPLES:
        return to_points(made)
    if capability.gives is Gives.GRID:
        return to_image(made)
    return made


def _read_paths(declared: Input, given: object) -> object:
    """Surfaces and solids may be given as the paths of their files."""
    if declared.holds is Holds.NAMED_SOLIDS:
        return opened_with_names(given)
    if declared.holds in (Holds.SURFACE, Holds.SOLIDS):
        return opened(given)
    return given


def _with_declared_options(signature: inspect.Signature, capability: Capability) -> inspect.Signature:
    missing = [
        inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
        for option in capability.declared
        if option.name not in signature.parameters
    ]
    return signature.replace(parameters=[*signature.parameters.values(), *missing])
