"""Saving and loading a pattern library as a numpy archive, without pickle. docs/large.md gives the format.

The file holds the image and the classes. The search tables are quick to rebuild and are left out, so that they can
change between releases.
"""

import json
import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..core import __version__, memory, records
from ..core.errors import InputError
from ..core.files import PathLike, atomic, opening, parsing
from ..core.geometry import as_shape
from ..core.variable import Variable
from ..formats.npy import LIBRARY
from .database import Database
from .image import TrainingImage
from .options import LearnOptions
from .plan import Plan
from .template import Template

FORMAT = 1


def save(path: PathLike, plan: Plan, databases: tuple[Database, ...]) -> None:
    """Write the library atomically, so that a failure leaves no partial file."""
    image = plan.image
    header = {
        "format": FORMAT,
        "version": __version__,
        "options": plan.options,
        "strides": [template.stride for template in plan.templates],
        "categories": records.make_record(image.categories)["categories"],
    }
    arrays: dict[str, Any] = {
        LIBRARY: np.array(json.dumps(header)),
        "image": image.as_given().reshape(image.shape[::-1]),
    }
    for level, database in enumerate(databases):
        arrays |= {f"{name}_{level}": getattr(database, name) for name in ("centres", "starts", "prototypes")}
    with atomic(path) as draft, draft.open("wb") as file:
        np.savez_compressed(file, **arrays)


def load(path: PathLike) -> tuple[Plan, tuple[Database, ...]]:
    """Read a library and validate it in full, because the kernels do not check array bounds."""
    with opening(path) as file, parsing("a pattern library"):
        with zipfile.ZipFile(file) as archive:
            memory.require(3 * sum(entry.file_size for entry in archive.infolist()), "The library", "")
        return _load(file)


def _load(file: Path) -> tuple[Plan, tuple[Database, ...]]:
    with np.load(file, allow_pickle=False) as arrays:
        header = json.loads(str(arrays[LIBRARY]))
        records.require_format(header, FORMAT, "It")
        options = LearnOptions(**header["options"])
        categories = records.categories_in(header)
        values = arrays["image"]
        variable = Variable.of(options.scalars, values.ravel(), categories.names if categories else None)
        image = TrainingImage.of(variable, as_shape(values.shape[::-1]), categories is not None)
        size, patch = (as_shape(sides or ()) for sides in (options.template, options.patch))
        templates = tuple(Template(size, patch, as_shape(stride)) for stride in header["strides"])
        chosen: list[Any] = [options.classes, options.wavelet, options.scale, options.details]
        plan = Plan(image, str(options.variant), templates, *chosen)
        strides = np.array([template.stride for template in templates])
        nested = (strides[0] == 1).all() and np.isin(strides[1:] / strides[:-1], (1, 2)).all()
        if None in (options.variant, *chosen) or np.greater(patch, size).any() or not nested:
            raise InputError("Its options do not fit together.")
        databases = tuple(
            Database(template, *(arrays[f"{name}_{level}"] for name in ("centres", "starts", "prototypes")))
            for level, template in enumerate(templates)
        )
    if not all(_is_sound(database, image) for database in databases):
        raise InputError("Its patterns do not fit its image.")
    return plan, databases


def _is_sound(database: Database, image: TrainingImage) -> bool:
    centres = database.centres
    starts = database.starts
    template = database.template
    return bool(
        (centres.dtype, starts.dtype, database.prototypes.dtype) == (np.int64, np.int64, np.float32)
        and (centres.ndim, starts.ndim, starts[0], starts[-1]) == (1, 1, 0, centres.size)
        and centres.size
        and (np.diff(starts) > 0).all()
        and database.prototypes.shape == (math.prod(template.size), max(image.n_categories, 1), starts.size - 1)
        and np.isfinite(database.prototypes).all()
        and np.isin(centres, template.centres(image)).all()
    )
