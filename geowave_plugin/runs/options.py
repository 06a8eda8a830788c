"""The options of every simulator."""

from collections.abc import Collection
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from ..core.errors import InputError, argument
from ..core.option_types import ArrayName, ArrayNames, FloatType, FolderPath, Integer, Kind, Text, names_among
from ..core.options import Options, option
from ..core.records import MOST_REALISATIONS
from ..core.threads import thread_count


class DaskClient(Protocol):
    """A `distributed.Client`. It is known by this method, so that Dask need not be installed."""

    def register_plugin(self, plugin: Any, /) -> object: ...


ExecutorLike: TypeAlias = Executor | DaskClient | str
"""What draws the realisations. Text is the address of a Dask scheduler."""


class ExecutorKind(Kind):
    """The kind of an option that takes an executor, a Dask client or a scheduler's address."""

    def wanted(self) -> str:
        return "a concurrent.futures.Executor, a Dask Client, or the address of a Dask scheduler"

    def clean(self, value: object) -> object:
        is_client = hasattr(value, "register_plugin") and not isinstance(value, type)
        return value if isinstance(value, Executor) or is_client else Text().clean(value)


@dataclass(frozen=True)
class RunOptions(Options):
    """The options that every simulation takes, whatever its method."""

    data_scalars: str | None = option(
        None,
        ArrayName("data"),
        "The hard data's array. By default the only one, else the active one. With a training image, one that is "
        "named like the image's array comes first.",
        heading="Data",
    )
    n_realisations: int = option(1, Integer(1, MOST_REALISATIONS), "How many realisations to draw.", heading="Run")
    seed: int | None = option(
        None,
        Integer(0),
        "The same seed gives the same realisations. By default one is drawn and recorded.",
        heading="Run",
    )
    name: str | None = option(
        None,
        Text(),
        "Realisations are called <name>_0000 and so on. By default the training or data array's name.",
        advanced=True,
        heading="Run",
    )
    dtype: str = option(
        "float32",
        FloatType(),
        "The precision of values. Codes always take the smallest integer type that fits.",
        advanced=True,
        heading="Run",
    )
    workers: int | None = option(
        None,
        Integer(1, 4096),
        "Threads to use, by default one a core. The realisations do not depend on it.",
        advanced=True,
        heading="Run",
    )
    store: str | None = option(
        None,
        FolderPath(),
        "A Zarr folder that takes the realisations as they finish, in place of memory. The same call goes on after an "
        "interruption, and can ask for more.",
        advanced=True,
        heading="Run",
    )
    executor: ExecutorLike | None = option(
        None,
        ExecutorKind(),
        "What draws the realisations, in place of threads. They do not depend on it.",
        advanced=True,
        absent=True,
        heading="Run",
    )

    @property
    def threads(self) -> int:
        """The number of threads that will have a realisation to simulate."""
        return min(thread_count(self.workers), self.n_realisations)


@dataclass(frozen=True)
class JointRunOptions(RunOptions):
    """The options of a method that can simulate several variables together."""

    data_scalars: Any = option(  # also a tuple of names, which a field of a subclass cannot declare
        None,
        ArrayNames("data"),
        "The hard data's array, by default the only one, else the active one. Several are "
        "simulated together and keep their joint distribution.",
        heading="Data",
    )

    def of_each(self, arrays: Collection[str], **changed: object) -> list[RunOptions]:
        """Return the options of each variable, given the names of the data's arrays."""
        names = [None] if self.data_scalars is None else names_among(self.data_scalars, arrays)
        if len(names) > 1 and self.name is not None:
            raise InputError(
                argument("name", self.name) + f" is one name for {len(names)} variables. Each takes its array's name."
            )
        return [RunOptions.among({**vars(self), "data_scalars": name, **changed}) for name in names]
