"""From the arguments of a command to its datasets, and to an output that is sure to be safe."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pyvista as pv

import geowave_plugin as gw

from ..core.capability import Holds, Input
from ..core.content import GridOptions
from ..core.errors import InputError
from ..core.files import existing, require_writable
from ..core.options import Options
from ..domains.steps.flagging import by_name
from ..files.api import reading
from ..files.api.vtk_files import vtk_ending
from ..files.api.wireframes import WIREFRAME_ENDINGS
from ..formats.npy import is_library
from ..formats.store.reading import is_folder
from ..grids import api as grids
from ..tables.options import DrillholeOptions
from .arguments import LAYOUT, SPELLING
from .flags import flag_of, in_flags

Arguments = Mapping[str, Any]


def given(arguments: Arguments, *groups: type[Options]) -> dict[str, Any]:
    """The groups' options that the command line has."""
    return {each.name: arguments[each.name] for group in groups for each in group.declared() if each.name in arguments}


def load(path: Path, arguments: Arguments, grid: bool = False, **flags: str) -> pv.DataSet:
    """`flags` names the argument that stands for each further option of `read`."""
    shared: tuple[str, ...] = SPELLING
    if is_folder(path):
        shared = ()
    elif vtk_ending(existing(path)):
        shared = ("nodata",)
    spelling = {name: name for name in shared}
    hints = {option: arguments[name] for option, name in (spelling | flags).items() if name in arguments}
    with in_flags(**spelling, **flags):
        return reading.read(path, grid=grid, **hints)


def load_input(declared: Input, arguments: Arguments, grid: pv.DataSet | None) -> Any:
    """Read one input of a capability, or return None if it was left out. A mask may name an array of `grid`."""
    if declared.holds is Holds.GRID:
        return load_grid(arguments)
    if declared.holds is Holds.HARD_DATA:
        return load_data(arguments)
    given = arguments.get(declared.name)
    if given is None:
        return None
    if declared.holds is Holds.MASK:
        assert grid is not None
        return _load_mask(given, grid, arguments)
    if declared.holds is Holds.SURFACE:
        return _load_surface(given, arguments)
    if declared.holds is Holds.SOLIDS:
        return given  # which are read as in Python
    if declared.holds is Holds.NAMED_SOLIDS:
        return _named_solids(given, arguments["rocks"])
    if declared.name == "alternatives":  # which a report and a record call by their files' names
        return {str(path): load_training(path, arguments) for path in given}
    if declared.repeatable:
        return [_load_file(declared, path, arguments) for path in given]
    return _load_file(declared, given, arguments)


def _load_file(declared: Input, path: Path, arguments: Arguments) -> Any:
    if declared.holds is Holds.TRAINING_IMAGE:
        return load_training(path, arguments)
    if declared.holds is Holds.RESULT:
        return load(path, arguments, grid=True)
    return load(path, arguments) if declared.optional else _load_samples(path, arguments)


def _load_samples(path: Path, arguments: Arguments) -> pv.DataSet:
    return load(path, arguments, False, **{name: name for name in LAYOUT})


def _named_solids(paths: list[Path], rocks: list[str] | None) -> Path | list[Path] | dict[str, list[Path]]:
    if rocks is None:
        return paths[0] if len(paths) == 1 else paths
    if len(rocks) != len(paths):
        raise InputError(f"--rocks has {len(rocks)} name(s) for {len(paths)} file(s).")
    return by_name(rocks, paths)


def load_training(path: Path, arguments: Arguments) -> "pv.DataSet | gw.PatternLibrary":
    """An image, or a saved library."""
    if is_library(path.expanduser()):
        return gw.read_patterns(path)
    return load(path, arguments, grid=True, shape="training_shape")


def load_ensemble(path: Path, arguments: Arguments) -> pv.DataSet:
    """A result."""
    return load(path, arguments, True, **{name: name for name in ("shape", "spacing", "origin", "n_realisations")})


def load_grid(arguments: Arguments) -> pv.DataSet:
    """From a file, or from its sizes."""
    if arguments["grid"] is not None:
        return load(arguments["grid"], arguments, True, **{each.name: each.name for each in GridOptions.declared()})
    if "shape" not in arguments:
        raise InputError("There is no grid. Give --grid FILE, or --shape with --spacing and --origin.")
    return grids.grid(**given(arguments, GridOptions))


def _load_mask(mask: str, grid: pv.DataSet, arguments: Arguments) -> str | pv.DataSet:
    """The name of one of the grid's arrays, or else a wireframe from a file."""
    is_file = mask not in grid.cell_data and Path(mask).suffix.lower() in WIREFRAME_ENDINGS
    return load(Path(mask), arguments) if is_file else mask


def _load_surface(given: Path, arguments: Arguments) -> float | dict[str, pv.DataSet]:
    """An elevation, or a file under its name."""
    try:
        return float(str(given))
    except ValueError:
        return {given.stem: load(given, arguments)}


def load_data(arguments: Arguments) -> pv.DataSet | None:
    """Samples or drillholes, if there are any."""
    tables = [arguments[name] for name in ("collars", "intervals", "surveys")]
    if any(tables):
        if arguments.get("data") or not all(tables[:2]):
            raise InputError("Give either --data, or --collars and --intervals with any --surveys.")
        _refuse(arguments, ["coordinates"], "--data. For drillholes, use --columns")
        tables[1] = [tables[1], *arguments.get("join", ())]
        with in_flags(DrillholeOptions):
            return reading.read_drillholes(*tables, **given(arguments, DrillholeOptions))  # type: ignore[call-arg]
    _refuse(arguments, ["dips", "join", "background"], "--collars and --intervals")
    if arguments["data"] is None:
        _refuse(arguments, LAYOUT, "--data")
        return None
    return _load_samples(arguments["data"], arguments)


def check_output(output: Path | None, arguments: Arguments) -> None:
    """Raise unless the output can be written, and is none of the inputs."""
    if output is None:
        return
    require_writable(output)
    target = output.expanduser()
    if target.exists() and any(path.exists() and path.samefile(target) for path in _paths_in(arguments)):
        raise InputError(f"{output} is also an input, and writing it could lose what it holds. Choose another name.")


def _paths_in(arguments: Arguments) -> Iterator[Path]:
    for value in arguments.values():
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, Path):
                yield each.expanduser()


def check_report(output: Path | None, arguments: Arguments) -> None:
    """The same, for a report."""
    if output is not None and output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is HTML, so {output} should end in .html.")
    check_output(output, arguments)


def _refuse(arguments: Arguments, names: Iterable[str], needs: str) -> None:
    for name in names:
        if name in arguments:
            raise InputError(f"{flag_of(name)} is for {needs}.")
