"""Pictures as training images."""

import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.categories import GUESSED_AT_MOST
from ..core.content import RegularGrid
from ..core.errors import InputError, warn
from ..core.files import parsing
from ..core.geometry import as_shape
from ..tables.legends import Legends, grid_content

# The first bytes of PNG, TIFF and BigTIFF (in both byte orders), JPEG and GIF files.
STARTS = (b"\x89PNG", b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+", b"\xff\xd8\xff", b"GIF87a", b"GIF89a")
_NAME = "value"
# The weights of red, green and blue in the luma of ITU-R BT.601.
_BRIGHTNESS = np.array([0.299, 0.587, 0.114])
# In a picture of many colours, as when edges are smoothed, a colour is a category if it has this fraction of the
# pixels. If the other colours together exceed _MOST_BLENDED, the picture is read as continuous. Both are judgements.
_MAIN_SHARE = 0.005
_MOST_BLENDED = 0.1


def read_picture(path: Path) -> RegularGrid:
    """Read a picture as a grid. The top row is northmost, the first page is lowest, and transparency is missing."""
    pixels = _pixels(path)[:, ::-1]
    shape = as_shape(pixels.shape[2::-1])
    channels = pixels.reshape(-1, pixels.shape[3])
    values = channels[:, 0].astype(np.float64)
    seen = np.ones(len(channels), bool)
    legends: Legends = {}
    if channels.shape[1] == 4:
        seen = channels[:, 3] >= 128
        if np.ptp(channels[seen, :3], axis=1).any():
            values[seen], legends = _from_colours(channels[seen, :3], path.name)
    values[~seen] = np.nan
    return RegularGrid(shape, content=grid_content({_NAME: values}, legends))


def _pixels(path: Path) -> NDArray:
    """Return the pixels as (page, row, column, channel), with one channel of numbers or four of RGBA."""
    from PIL import Image, ImageOps, ImageSequence

    with parsing("a picture"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about metadata and size
        with Image.open(path, formats=["PNG", "TIFF", "JPEG", "GIF"]) as picture:
            count = picture.width * picture.height * getattr(picture, "n_frames", 1)
            memory.require(60 * count, f"Its {count:,} pixels", "Crop it, or make it smaller.")
            pages = []
            for frame in ImageSequence.Iterator(picture):
                page = ImageOps.exif_transpose(frame)
                numeric = page.mode[0] in "1IF"
                pages.append(np.atleast_3d(np.array(page if numeric else page.convert("RGBA"))))
    if len({page.shape for page in pages}) > 1:
        raise InputError("Its pages differ in size or kind, so they cannot be layers.")
    return np.stack(pages)


def _from_colours(pixels: NDArray[np.uint8], file: str) -> tuple[NDArray, Legends]:
    """Return categories that are numbered from dark to light and named by colour, or else the brightness."""
    packed, inverse, counts = np.unique(pixels @ np.array([2**16, 2**8, 1]), return_inverse=True, return_counts=True)
    colours = packed[:, None] >> np.array([16, 8, 0]) & 255
    fewest = _MAIN_SHARE * counts.sum() if packed.size > GUESSED_AT_MOST else 0
    main = np.flatnonzero(counts >= fewest)
    blended = 1 - counts[main].sum() / counts.sum()
    if main.size > GUESSED_AT_MOST or blended > _MOST_BLENDED:
        warn(f"{file} has {packed.size:,} colours, too many for rock types, so their brightness was read as values.")
        return (colours @ _BRIGHTNESS)[inverse], {}
    if blended:
        warn(f"{file}: {blended:.1%} of the pixels have rare colours, and took the nearest of its {main.size} others.")
    main = main[np.argsort(colours[main] @ _BRIGHTNESS, kind="stable")]
    distances = [((colours - colour) ** 2).sum(axis=1) for colour in colours[main]]
    nearest = np.argmin(distances, axis=0)
    legend = {code: f"#{packed[index]:06x}" for code, index in enumerate(main)}
    return nearest[inverse], {_NAME: legend}
