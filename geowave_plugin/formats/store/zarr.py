"""Arrays in version 2 of the Zarr format, with byte shuffling and zlib.

They are written here because a realisation must appear whole, by one rename, and because ParaView's Python has no Zarr.
"""

import itertools
import math
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.geometry import Shape

# The intended number of cells in a chunk. It is a judgement: smaller chunks mean more files, and larger ones more
# memory, because a summary holds one chunk of every realisation at a time.
_CELLS = 2**16


def metadata(
    shape: tuple[int, ...], chunks: tuple[int, ...], dtype: np.dtype, fill: int | None = None
) -> dict[str, Any]:
    """Return the content of an array's `.zarray` file."""
    return {
        "zarr_format": 2,
        "shape": list(shape),
        "chunks": list(chunks),
        "dtype": dtype.str,
        "order": "C",
        "fill_value": "NaN" if dtype.kind == "f" else fill,
        "filters": [{"id": "shuffle", "elementsize": dtype.itemsize}] if dtype.itemsize > 1 else None,
        "compressor": {"id": "zlib", "level": 1},
        "dimension_separator": "/",
    }


def encode(values: NDArray) -> bytes:
    """Shuffle the bytes of one chunk and compress them."""
    return zlib.compress(np.ascontiguousarray(values).reshape(-1, 1).view(np.uint8).T.tobytes(), 1)


def decode(file: Path, dtype: np.dtype, size: int) -> NDArray:
    """Return the flat values of a chunk. Damage is detected by zlib's checksum and by the length."""
    try:
        unpacker = zlib.decompressobj()
        planes = np.frombuffer(unpacker.decompress(file.read_bytes(), size * dtype.itemsize + 1), np.uint8)
        if not unpacker.eof or planes.size != size * dtype.itemsize:
            raise zlib.error("it has the wrong length")
    except (OSError, zlib.error) as error:
        raise InputError(
            f"The store's chunk {file} is missing or damaged ({error}). Run the call that made it again."
        ) from None
    return np.stack(list(planes.reshape(dtype.itemsize, size)), axis=1).view(dtype).ravel()


@dataclass(frozen=True)
class Chunking:
    """The division of a grid into chunks of whole rows of one layer, or of whole layers.

    Either way, a chunk is a contiguous part of the flat array.
    """

    shape: Shape
    rows: int
    layers: int

    @classmethod
    def of(cls, shape: Shape) -> "Chunking":
        nx, ny, nz = shape
        rows, layers = (-(-n // math.ceil(n / max(_CELLS // n_cells, 1))) for n, n_cells in ((ny, nx), (nz, nx * ny)))
        return cls(shape, rows, layers)

    @property
    def size(self) -> int:
        """The number of cells in a chunk. Chunks at the edges of the grid are padded to this size."""
        return self.shape[0] * self.rows * self.layers

    @cached_property
    def keys(self) -> list[str]:
        """Each chunk's file within a realisation's folder."""
        return [f"{z // self.layers}/{y // self.rows}/0" for z, y in self._corners()]

    @cached_property
    def bounds(self) -> NDArray[np.int64]:
        """Chunk c holds the cells from `bounds[c]` to `bounds[c + 1]`."""
        return np.array([*((z * self.shape[1] + y) * self.shape[0] for z, y in self._corners()), math.prod(self.shape)])

    def pack(self, values: NDArray) -> list[bytes]:
        """Split a realisation into chunks, and encode them."""
        return [encode(np.pad(values[a:b], (0, self.size - b + a))) for a, b in itertools.pairwise(self.bounds)]

    def _corners(self) -> list[tuple[int, int]]:
        return list(itertools.product(range(0, self.shape[2], self.layers), range(0, self.shape[1], self.rows)))


@dataclass(frozen=True)
class StoredArray:
    """A realisation on disk. Indexing it reads only the chunks that are needed."""

    folder: Path
    chunking: Chunking
    dtype: np.dtype

    @property
    def size(self) -> int:
        return int(self.chunking.bounds[-1])

    def __getitem__(self, cells: slice | NDArray) -> NDArray:
        bounds = self.chunking.bounds
        if isinstance(cells, slice) and cells.step in (None, 1):
            start, stop, _ = cells.indices(self.size)
            values = np.empty(max(stop - start, 0), self.dtype)
            for chunk in range(np.searchsorted(bounds, start, "right") - 1, np.searchsorted(bounds, stop)):
                low = max(start, bounds[chunk])
                high = min(stop, bounds[chunk + 1])
                values[low - start : high - start] = self._chunk(chunk)[low - bounds[chunk] : high - bounds[chunk]]
            return values
        cells = np.arange(*cells.indices(self.size)) if isinstance(cells, slice) else cells
        order = np.argsort(cells, kind="stable")
        values = np.empty(cells.size, self.dtype)
        for chunk, in_chunk in enumerate(np.split(order, np.searchsorted(cells[order], bounds[1:-1]))):
            if in_chunk.size:
                values[in_chunk] = self._chunk(chunk)[cells[in_chunk] - bounds[chunk]]
        return values

    def check(self) -> None:
        """Raise if a chunk is missing or damaged."""
        for number in range(len(self.chunking.keys)):
            self._chunk(number)

    def _chunk(self, number: int) -> NDArray:
        return decode(self.folder / self.chunking.keys[number], self.dtype, self.chunking.size)
