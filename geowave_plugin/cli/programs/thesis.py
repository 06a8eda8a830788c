"""WSIM and DWSIM (Tran, 2003, section 12.6). Both work in normal scores, which BACKTR turns into values."""

from pathlib import Path
from typing import Any

from ...api.datasets import to_image
from ...core.errors import InputError
from ...formats.gslib.parameters import ParameterFile
from ...gaussian.api import wavelet as simulators
from ...gaussian.notation import BOUNDED
from ...gaussian.variogram import Variogram
from .shared import check_outputs, column, read_grid, read_table, samples, write_stacked


def wsim(parameters: ParameterFile, variant: str = "refined") -> list[Path]:
    """Unconditional realisations."""
    grid = read_grid(parameters, "xy")
    (scale,) = parameters.integers("scale")
    output, options = _run(parameters)
    check_outputs([output], [parameters.path])
    write_stacked(output, grid, simulators.pwsim(to_image(grid), scale=scale, variant=variant, **options))
    return [output]


def dwsim(parameters: ParameterFile, variant: str = "refined") -> list[Path]:
    """Realisations that honour the first `numdata` rows of the data."""
    source = parameters.file("data_file")
    (x, y, variable, count) = parameters.integers("x y variable numdata")
    grid = read_grid(parameters, "xy")
    output, options = _run(parameters)
    check_outputs([output], [parameters.path, source])
    rows = read_table(source)[1]
    if not 1 <= count <= len(rows):
        raise InputError(f"numdata is {count}, and {source} has {len(rows):,} rows.")
    data = samples(source, rows[:count], (x, y), column(source, rows[:count], variable), grid)
    write_stacked(
        output, grid, simulators.dwsim(to_image(grid), data=data, normal_score=False, variant=variant, **options)
    )
    return [output]


def _run(parameters: ParameterFile) -> tuple[Path, dict[str, Any]]:
    """The lines that both files end with. The minor range comes before the major."""
    wavelet = parameters.choice("The wavelet basis", parameters.numbers("basis")[0], {1: "haar", 2: "db2"})
    (count,) = parameters.integers("nsim")
    (seed,) = parameters.integers("seed")
    output = parameters.file("output_file")
    nested, nugget = parameters.numbers("nst nugget")
    structures = []
    for _ in range(parameters.whole("nst", nested)):
        code, sill, azimuth, minor, major = parameters.numbers("it cc ang a_hmin a_hmax")
        kind = parameters.choice("The structure type", code, dict(enumerate(BOUNDED, 1)))
        if sill:
            structures.append(BOUNDED[kind](sill, (major, minor), azimuth))
    model = Variogram(*structures, nugget=nugget)
    return output, {"variogram": model, "wavelet": wavelet, "n_realisations": count, "seed": seed}
