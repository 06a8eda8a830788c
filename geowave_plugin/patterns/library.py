"""The classified patterns of a training image, ready for any number of runs, and the file that holds them.

The file is a numpy archive without pickle, whose format docs/large.md gives. It holds the image and the classes. The
search tables are quick to rebuild and are left out, so that they can change between releases.
"""

import json
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import __version__, memory, records
from ..core.errors import InputError, argument, by
from ..core.files import PathLike, atomic, opening, parsing
from ..core.geometry import as_shape
from ..core.progress import Progress, parts, silent
from ..core.threads import thread_count
from ..core.variable import Variable
from ..formats.npy import LIBRARY
from .database import Database
from .image import TrainingImage
from .options import LearnOptions, PatternOptions, changed
from .plan import Plan
from .refined.index import Index, build_index
from .refined.windows import WindowTable, learn_windows
from .template import Template, along_axes

FORMAT = 1
_DATABASE_ARRAYS = ("centres", "starts", "prototypes")  # saved for each nested grid, as centres_0 and so on


@dataclass(frozen=True, repr=False, eq=False)
class PatternLibrary:
    """What `learn_patterns` returns, and `wavesim` takes in place of a training image."""

    plan: Plan
    databases: tuple[Database, ...]  # one for each nested grid, the finest first
    indexes: tuple[Index, ...]  # likewise, for the refined variant
    window_tables: tuple[WindowTable, ...]

    @property
    def options(self) -> dict[str, Any]:
        """Every option of `learn_patterns`, as it was resolved."""
        return self.plan.options

    @property
    def n_features(self) -> int:
        """The length of a pattern once it is reduced to its sub-band."""
        return self.plan.projection().n_features

    def entropy_by_scale(self) -> dict[int, float]:
        """The patterns' mean wavelet entropy at each scale. The published variant takes the greatest."""
        return self.plan.entropy_by_scale()

    def save(self, path: PathLike) -> None:
        """Write it to one file, usually named .npz, for `read_patterns`."""
        _save(path, self.plan, self.databases)

    def require_agreement(self, options: PatternOptions) -> None:
        """Raise if an option asks for something other than what was learned."""
        if isinstance(options, LearnOptions) != (self.plan.method == "wavesim"):
            raise InputError(f"The library was learned for {self.plan.method}. Pass the training image itself.")
        resolved = asdict(self.plan.given) | self.options
        for name, asked in changed(options).items():
            learned = resolved[name]
            if name in ("template", "patch"):
                asked = along_axes(name, asked, self.plan.image.shape)
            if asked != learned:
                raise InputError(
                    "The library was learned with "
                    + argument(name, learned)
                    + ", so it cannot give "
                    + argument(name, asked)
                    + ". Pass the option to learn_patterns, or pass the image itself."
                )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of version 0.1.0 or 0.2.0 has search tables of another form, so they are made again."""
        if "window_tables" not in state:
            rebuilt = indexed(state["plan"], state["databases"], 1, silent)
            state = vars(rebuilt)
        vars(self).update(state)

    def __repr__(self) -> str:
        finest = self.databases[0]
        return (
            f"PatternLibrary({self.plan.variant}: {finest.centres.size:,} patterns of {by(finest.template.size)} "
            f"in {finest.n_classes} classes, {len(self.databases)} grid(s))"
        )


def indexed(plan: Plan, databases: tuple[Database, ...], threads: int, progress: Progress) -> PatternLibrary:
    """Return a library of these databases, with the search tables that their variant needs."""
    indexes = []
    window_tables = []
    if plan.variant == "refined":
        for database, step in zip(databases, parts(progress, [1] * len(databases)), strict=True):
            indexes.append(build_index(plan.image, database, threads, step))
            window_tables.append(learn_windows(plan.image, database.template))
    progress(1)
    return PatternLibrary(plan, databases, tuple(indexes), tuple(window_tables))


def _save(path: PathLike, plan: Plan, databases: tuple[Database, ...]) -> None:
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
        for name in _DATABASE_ARRAYS:
            arrays[f"{name}_{level}"] = getattr(database, name)
    with atomic(path) as draft, draft.open("wb") as file:
        np.savez_compressed(file, **arrays)


def load_library(path: PathLike) -> PatternLibrary:
    """Read a library and validate it in full, because the kernels do not check array bounds."""
    with opening(path) as file, parsing("a pattern library"):
        with zipfile.ZipFile(file) as archive:
            unpacked_bytes = sum(entry.file_size for entry in archive.infolist())
        memory.require(3 * unpacked_bytes, "The library", "")
        with np.load(file, allow_pickle=False) as arrays:
            plan = _read_plan(arrays)
            databases = []
            for level, template in enumerate(plan.templates):
                centres, starts, prototypes = (arrays[f"{name}_{level}"] for name in _DATABASE_ARRAYS)
                databases.append(Database(template, centres, starts, prototypes))
        if not all(_is_sound(database, plan.image) for database in databases):
            raise InputError("Its patterns do not fit its image.")
    return indexed(plan, tuple(databases), thread_count(None), silent)


def _read_plan(arrays: Mapping[str, NDArray]) -> Plan:
    header = json.loads(str(arrays[LIBRARY]))
    records.require_format(header, FORMAT, "It")
    options = LearnOptions(**header["options"])
    categories = records.categories_in(header)
    values = arrays["image"]
    variable = Variable.of(options.scalars, values.ravel(), categories.names if categories else None)
    image = TrainingImage.of(variable, as_shape(values.shape[::-1]), categories is not None)

    size = as_shape(options.template or ())
    patch = as_shape(options.patch or ())
    templates = tuple(Template(size, patch, as_shape(stride)) for stride in header["strides"])
    strides = np.array([template.stride for template in templates])
    nested = (strides[0] == 1).all() and _at_most_doubles(strides)
    if (
        options.variant is None
        or options.classes is None
        or options.wavelet is None
        or options.scale is None
        or options.details is None
        or np.greater(patch, size).any()
        or not nested
    ):
        raise InputError("Its options do not fit together.")
    return Plan(
        image=image,
        variant=options.variant,
        templates=templates,
        classes=options.classes,
        wavelet=options.wavelet,
        scale=options.scale,
        details=options.details,
        given=options,
    )


def _at_most_doubles(strides: NDArray[np.int64]) -> bool:
    ratios = strides[1:] / strides[:-1]
    return bool(np.isin(ratios, (1, 2)).all())


def _is_sound(database: Database, image: TrainingImage) -> bool:
    centres = database.centres
    starts = database.starts
    prototypes = database.prototypes
    template = database.template
    return bool(
        centres.dtype == starts.dtype == np.int64
        and prototypes.dtype == np.float32
        and (centres.ndim, starts.ndim, starts[0], starts[-1]) == (1, 1, 0, centres.size)
        and centres.size
        and (np.diff(starts) > 0).all()
        and prototypes.shape == (template.n_cells, max(image.n_categories, 1), database.n_classes)
        and np.isfinite(prototypes).all()
        and np.isin(centres, template.centres(image)).all()
    )
