"""The decorators that compile kernels with numba."""

import contextlib
import functools
import hashlib
import importlib
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they run without numba's runtime. Its atomic reference counts on the
# shared arrays would make threads wait for each other.
# The switch for that is private, so a numba that lacks it keeps its runtime.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
with contextlib.suppress(ImportError, AttributeError):
    if hasattr(importlib.import_module("numba.core.cpu").CPUTargetOptions, "_nrt"):
        _OPTIONS["_nrt"] = False
_REORDERING = {"reassoc", "contract", "nsz"}


def kernel(function: Function, **options: object) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk where possible."""
    # numba checks its cache against the kernel's own file, and would miss a change to a helper elsewhere.
    function.__qualname__ += "_" + _source_digest(Path(inspect.getfile(function)).parent)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS, **options)(function))
    except RuntimeError:  # nowhere to write the cache
        return cast(Function, numba.njit(nogil=True, **_OPTIONS, **options)(function))


def helper(function: Function, **options: object) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function))


def inline(function: Function) -> Function:
    """Compile a helper that is always inlined. It suits one that is called for every cell with many arrays."""
    return helper(function, forceinline=True)


def spliced(function: Function) -> Function:
    """Compile a helper that has one caller, into which numba copies it. Its callees are then optimised only once."""
    return helper(function, inline="always")


def float_kernel(function: Function) -> Function:
    """Compile a kernel whose sums may be reordered and vectorised. Its rounding then depends on the processor."""
    return kernel(function, fastmath=_REORDERING)


def float_helper(function: Function) -> Function:
    """Compile a helper whose sums may be reordered.

    It is inlined, because otherwise it could round differently when freshly compiled and when loaded from the cache.
    """
    return helper(function, fastmath=_REORDERING, forceinline=True)


@contextlib.contextmanager
def when_compiling(say: Callable[[], None]) -> Iterator[None]:
    """Call `say` once, if a kernel that the block needs is not in the cache."""

    class Listener(event.Listener):
        said = False

        def on_start(self, _: event.Event) -> None:
            if not self.said:
                self.said = True
                say()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


@functools.cache
def _source_digest(folder: Path) -> str:
    """Return a hash of all the source that a kernel in this folder may call: its subpackage, and core."""
    core = Path(__file__).parent
    subpackage = next((path for path in (folder, *folder.parents) if path.parent == core.parent), core)
    digest = hashlib.sha256()
    for path in sorted({*core.glob("*.py"), *subpackage.rglob("*.py")}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:8]


@intrinsic
def popcount(_: object, word: numba.types.Integer) -> tuple[object, Callable[..., object]]:
    """Count the set bits among a word's low 32, in a form that LLVM vectorises."""

    def generate(context: object, builder: Any, signature: object, arguments: list[object]) -> object:
        return builder.ctpop(arguments[0])

    return numba.int32(numba.uint32), generate
