"""The filters of wavesim and filtersim, and those that save and open a library of patterns."""

from dataclasses import dataclass
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkDataObject

from ..core.content import Arrays, PointSet, RegularGrid
from ..core.digest import fingerprint
from ..core.errors import InputError
from ..core.files import require_writable
from ..core.option_types import FilePath, NewFilePath
from ..core.options import Options, option
from ..core.progress import Progress
from ..grids.building import with_arrays
from ..patterns import capabilities
from ..patterns.learning import learn
from ..patterns.library import PatternLibrary
from ..patterns.plan import Plan
from ..patterns.steps.libraries import image_of_library, library_or_image, library_record
from .base import Connected
from .declared import CapabilityFilter
from .sources import Source


class PatternFilter(CapabilityFilter):
    """Patterns are learned again only when an image or an option of learning changes."""

    def __init__(self, **options: object) -> None:
        super().__init__(**options)
        self._learned: dict[str, PatternLibrary] = {}

    def take_step(self, arguments: dict[str, Any]) -> Arrays:
        used = set()

        def learner(plan: Plan, progress: Progress, threads: int) -> PatternLibrary:
            key = fingerprint(plan)
            used.add(key)
            if key not in self._learned:
                self._learned = {each: self._learned[each] for each in used & set(self._learned)}
                self._learned[key] = learn(plan, progress, threads)
            return self._learned[key]

        if not arguments.get("zone_images"):
            arguments["training"] = library_or_image(arguments["training"])
        return self.capability.run(arguments, self.progress, learner=learner)


class WavesimFilter(PatternFilter):
    capability = capabilities.WAVESIM


class FiltersimFilter(PatternFilter):
    capability = capabilities.FILTERSIM


@dataclass(frozen=True)
class NewLibrary(Options):
    """The file in which a library is saved."""

    library: str | None = option(None, NewFilePath(), "The file to save the patterns in, usually named .npz.")


class LearnPatternsFilter(CapabilityFilter):
    capability = capabilities.LEARN_PATTERNS
    own_groups = (NewLibrary,)

    def execute(self, *inputs: Connected) -> list[vtkDataObject]:
        """Save the library, and pass its image on with a record that names the file."""
        path = self.options(NewLibrary).library
        if path is None:
            raise InputError("Set Library to the file that the patterns are to be saved in.")
        require_writable(path)
        self.take_step(self.arguments(*inputs)).save(path)
        return [with_arrays(inputs[0], Arrays(records=library_record(path)))]


@dataclass(frozen=True)
class SavedLibrary(Options):
    """The file from which a library is read."""

    library: str | None = option(None, FilePath(), "A file of patterns that was saved before.")


class PatternsSource(Source):
    """Open a saved library of patterns. It shows its training image, and Wavesim takes it in place of that."""

    groups = (SavedLibrary,)

    def make(self) -> list[RegularGrid | PointSet]:
        path = self.options(SavedLibrary).library
        return [] if path is None else [image_of_library(path)]
