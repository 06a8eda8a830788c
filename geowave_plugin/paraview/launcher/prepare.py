"""Preparing a private folder with the plugin file, a copy of the package, and dependencies for one ParaView.

Nothing is written outside that folder. Each part is built in a temporary folder, and then renamed to a name that has a
digest of its content. A part that exists is therefore complete, and one whose content changes is built again.
"""

import hashlib
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable
from pathlib import Path

import platformdirs

from ...core.errors import InputError
from ...core.files import atomic
from .find import Runtime, ask_runtime, clean_environment, last_line

# This must never include vtk or pyvista, because ParaView has its own build of VTK.
REQUIREMENTS = (
    "matplotlib>=3.7",
    "numba>=0.61",
    "openpyxl>=3.1",
    "pillow>=9.4",
    "psutil>=5.9",
    "PyWavelets>=1.5",
    "scipy>=1.11.1",
    "xlrd>=2",
)
_PACKAGE = Path(__file__).resolve().parents[2]
_STARTUP = '''"""ParaView 5.11 imports inspect.getargspec, which Python 3.11 lacks, and so loads no Python plugin."""

import inspect

if not hasattr(inspect, "getargspec"):
    inspect.getargspec = inspect.getfullargspec
'''


def prepare(pvpython: Path, say: Callable[[str], None]) -> Path:
    """Bring the folder for this ParaView up to date, and return it."""
    home = Path(os.environ.get("GEOWAVE_HOME") or platformdirs.user_cache_dir("geowave", appauthor=False))
    folder = home.expanduser().resolve() / f"paraview-{_digest(str(pvpython.resolve()))}"
    try:
        for inner in ("plugin", "startup"):
            (folder / inner).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make {folder}: {error.strerror}. Set GEOWAVE_HOME to a folder that you can write to."
        ) from None
    runtime = ask_runtime(pvpython)

    sources = sorted(_PACKAGE.rglob("*.py"))
    package = "package-" + _digest(*(path.read_bytes() for path in sources))
    dependencies = "dependencies-" + _digest(runtime.python, runtime.platform, str(runtime.numpy), *REQUIREMENTS)
    if not (folder / dependencies).is_dir():
        say(f"Preparing GeoWave for ParaView {runtime.paraview} in {folder}. This downloads about 100 MB, once.")
        _build(folder / dependencies, lambda draft: _install(draft, runtime))
    if not (folder / package).is_dir():
        ignored = shutil.ignore_patterns("__pycache__")
        _build(folder / package, lambda draft: shutil.copytree(_PACKAGE, draft / _PACKAGE.name, ignore=ignored))

    _write_if_changed(plugin_file(folder), _plugin_source().read_text(encoding="utf-8"))
    _write_if_changed(folder / "startup" / "sitecustomize.py", _STARTUP)
    prepared = runtime._asdict() | {"paths": [package, dependencies]}
    _write_if_changed(folder / "prepared.json", json.dumps(prepared))
    for part in (*folder.glob("package-*"), *folder.glob("dependencies-*")):
        if part.name not in (package, dependencies):
            shutil.rmtree(part, ignore_errors=True)
    return folder


def plugin_file(folder: Path) -> Path:
    """Return the file that Tools > Manage Plugins loads."""
    return folder / "plugin" / "GeoWave.py"


def environment_for(folder: Path) -> dict[str, str]:
    """Return the environment in which ParaView loads the plugin as it starts."""
    environment = clean_environment()
    for key, inner in (("PV_PLUGIN_PATH", "plugin"), ("PYTHONPATH", "startup")):
        paths = [str(folder / inner)]
        if environment.get(key):
            paths.append(environment[key])
        environment[key] = os.pathsep.join(paths)
    return environment


def pip_arguments(target: Path, runtime: Runtime) -> list[str]:
    """Return pip's arguments to install wheels that suit ParaView's Python and its version of NumPy.

    ParaView's Python may have no pip, and may be of another version or architecture than the one that runs pip.
    """
    arguments = ["install", "--quiet", "--no-compile", "--target", str(target), "--only-binary=:all:"]
    arguments += ["--python-version", runtime.python]
    system = runtime.platform.partition("-")[0]
    machine = runtime.platform.rpartition("-")[2]
    own_machine = sysconfig.get_platform().rpartition("-")[2]
    if machine != own_machine:
        wheel_tags = {"linux": f"manylinux_2_28_{machine}", "macosx": f"macosx_14_0_{machine}"}
        plain_tag = re.sub("[-.]", "_", runtime.platform)
        arguments += ["--platform", wheel_tags.get(system, plain_tag)]
    numpy = f"numpy=={runtime.numpy}" if runtime.numpy else "numpy"
    return [*arguments, *REQUIREMENTS, numpy]


def _install(target: Path, runtime: Runtime) -> None:
    if importlib.util.find_spec("pip") is None:
        raise InputError(f"Preparing for ParaView needs pip. Run `{sys.executable} -m ensurepip`, and try again.")
    command = [sys.executable, "-m", "pip", *pip_arguments(target, runtime)]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if run.returncode:
        raise InputError(
            f"pip could not fetch dependencies for ParaView's Python {runtime.python} and numpy {runtime.numpy} "
            f"({last_line(run.stderr)}). Check the network, then run `geowave paraview --prepare`."
        )
    if runtime.numpy:  # ParaView keeps the numpy that it was built with
        for numpy_folder in target.glob("numpy*"):
            shutil.rmtree(numpy_folder)


def _build(target: Path, fill: Callable[[Path], object]) -> None:
    """Fill a temporary folder, and then rename it to `target`."""
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".draft-") as aside:
        draft = Path(aside, "part")
        draft.mkdir()
        fill(draft)
        try:
            draft.rename(target)
        except OSError:
            if not target.is_dir():  # else another process was quicker
                raise


def _write_if_changed(path: Path, text: str) -> None:
    if not path.is_file() or path.read_text(encoding="utf-8") != text:
        with atomic(path) as draft:
            draft.write_text(text, encoding="utf-8")


def _plugin_source() -> Path:
    """Return the plugin file, which is inside the package in a wheel, and beside it in a checkout."""
    shipped = _PACKAGE / "paraview" / "plugin" / "GeoWave.py"
    return shipped if shipped.is_file() else _PACKAGE.parent / "filters" / "GeoWave.py"


def _digest(*parts: str | bytes) -> str:
    encoded = [part.encode() if isinstance(part, str) else part for part in parts]
    return hashlib.sha256(b"\0".join(encoded)).hexdigest()[:10]
