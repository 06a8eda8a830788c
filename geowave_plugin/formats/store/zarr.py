"""Arrays in version 2 of the Zarr format, with byte shuffling and zlib.

They are written here because a realisation must appear whole, by one rename, and because ParaView's Python has no Zarr.
"""

import itertools
import math
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.geometry import Shape

# The intended number of cells in a chunk. It is a judgement: smaller chunks mean more files, and larger ones more
# memory, because a summary holds one chunk of every realisation at a time.
_CELLS = 2**16


def _per_chunk(count: int, cells_each: int) -> int:
    """Return how many of `count` rows or layers go in a chunk, so that the chunks are as even as they can be."""
    most = max(_CELLS // cells_each, 1)
    n_chunks = math.ceil(count / most)
    return math.ceil(count / n_chunks)


def metadata(
    shape: tuple[int, ...], chunks: tuple[int, ...], dtype: np.dtype, fill: int | None = None
) -> dict[str, object]:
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
    by_value = np.ascontiguousarray(values).reshape(-1, 1).view(np.uint8)
    return zlib.compress(by_value.T.tobytes(), 1)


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
        return cls(shape, rows=_per_chunk(ny, nx), layers=_per_chunk(nz, nx * ny))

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
        nx, ny, nz = self.shape
        starts = [(z * ny + y) * nx for z, y in self._corners()]
        return np.array([*starts, nx * ny * nz])

    def pack(self, values: NDArray) -> list[bytes]:
        """Split a realisation into chunks, and encode them."""
        parts = (values[start:stop] for start, stop in itertools.pairwise(self.bounds))
        return [encode(np.pad(part, (0, self.size - part.size))) for part in parts]

    def _corners(self) -> list[tuple[int, int]]:
        """Return the first layer and row of each chunk."""
        _, ny, nz = self.shape
        return list(itertools.product(range(0, nz, self.layers), range(0, ny, self.rows)))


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
            first = np.searchsorted(bounds, start, "right") - 1
            for chunk in range(first, np.searchsorted(bounds, stop)):
                offset = bounds[chunk]
                low = max(start, offset)
                high = min(stop, bounds[chunk + 1])
                values[low - start : high - start] = self._chunk(chunk)[low - offset : high - offset]
            return values
        cells = np.arange(*cells.indices(self.size)) if isinstance(cells, slice) else cells
        order = np.argsort(cells, kind="stable")
        values = np.empty(cells.size, self.dtype)
        by_chunk = np.split(order, np.searchsorted(cells[order], bounds[1:-1]))
        for chunk, in_chunk in enumerate(by_chunk):
            if in_chunk.size:
                values[in_chunk] = self._chunk(chunk)[cells[in_chunk] - bounds[chunk]]
        return values

    def check(self) -> None:
        """Raise if a chunk is missing or damaged."""
        for number in range(len(self.chunking.keys)):
            self._chunk(number)

    def _chunk(self, number: int) -> NDArray:
        return decode(self.folder / self.chunking.keys[number], self.dtype, self.chunking.size)
