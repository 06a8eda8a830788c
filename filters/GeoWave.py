"""The GeoWave plugin for ParaView.

`geowave paraview` copies this file into a private folder, beside the package and dependencies that fit
ParaView's Python. This file finds them there, and publishes the proxies.
"""

import importlib.util
import json
import sys
import sysconfig
from pathlib import Path

_FIX = "In a terminal, run `geowave paraview --prepare`, and load the GeoWave.py that it names."


def _use_private_folder() -> None:
    """Binaries for another Python or numpy could crash ParaView, so they are refused before any is imported."""
    folder = Path(__file__).resolve().parent.parent
    if (folder / "prepared.json").is_file():
        prepared = json.loads((folder / "prepared.json").read_text(encoding="utf-8"))
        numpy = importlib.import_module("numpy").__version__ if prepared["numpy"] else None
        here = {"python": "{}.{}".format(*sys.version_info), "platform": sysconfig.get_platform(), "numpy": numpy}
        for part, own in here.items():
            if prepared[part] != own:
                raise ImportError(f"GeoWave was prepared for {part} {prepared[part]}, and ParaView has {own}. {_FIX}")
        sys.path[:0] = [str(folder / name) for name in prepared["paths"] if str(folder / name) not in sys.path]
    for module in ("geowave_plugin", "numba", "psutil", "pywt", "scipy"):
        if importlib.util.find_spec(module) is None:
            raise ImportError(f"GeoWave cannot load, because ParaView's Python does not find {module}. {_FIX}")


def _show(problem: str) -> None:
    importlib.import_module("vtkmodules.vtkCommonCore").vtkOutputWindow.GetInstance().DisplayErrorText(f"{problem}\n")


def _stand_in(problem: str) -> type:
    """ParaView 6.1 rejects a plugin file that has no proxies, so there is one that repeats the message."""
    tools = importlib.import_module("paraview.util.vtkAlgorithm")

    @tools.smproxy.source(name="GeoWaveNotPrepared", label="GeoWave Is Not Prepared")
    class GeoWaveNotPrepared(tools.VTKPythonAlgorithmBase):  # type: ignore[name-defined]
        def __init__(self) -> None:
            super().__init__(nInputPorts=0)

        def RequestData(self, *_: object) -> int:
            _show(problem)
            return 1

    return GeoWaveNotPrepared


paraview_plugin_name = "GeoWave"
try:
    _use_private_folder()
except ImportError as problem:  # raised on, it would end in a traceback and a misleading "invalid ELF header"
    _show(str(problem))
    GeoWaveNotPrepared = _stand_in(str(problem))
else:
    import geowave_plugin
    from geowave_plugin.paraview.classes import *  # noqa: F403 (ParaView looks for proxies among this file's names)

    paraview_plugin_version = geowave_plugin.__version__
