"""The colours of rock types, the same for a code in every view."""

import colorsys
from collections.abc import Sequence

# Okabe and Ito's (2008) colours and Tol's muted set, both made to be told apart with colour blindness.
_SAFE = (
    "#DDDDDD", "#56B4E9", "#E69F00", "#882255", "#009E73", "#F0E442", "#0072B2", "#D55E00",
    "#CC79A7", "#332288", "#999933", "#44AA99", "#555555", "#AA4499", "#117733", "#DDCC77",
)  # fmt: skip
_GOLDEN = 0.6180339887


def colours_of(codes: Sequence[int]) -> list[str]:
    """A distinct colour for each code, as #RRGGBB.

    Codes 0 to 15 always have their own, whatever the others are. Any other code asks for that of its
    remainder by 16 and takes the next that is free. Past 16 codes, no set is safe for every reader.
    """
    slots = {code: code for code in codes if 0 <= code < len(_SAFE)}
    for code in sorted(set(codes) - set(slots)):
        choices = [(code + step) % len(_SAFE) for step in range(len(_SAFE))]
        slots[code] = next((slot for slot in choices if slot not in slots.values()), len(slots))
    return [_SAFE[slot] if (slot := slots[code]) < len(_SAFE) else _spare(slot) for code in codes]


def _spare(slot: int) -> str:
    channels = colorsys.hls_to_rgb(slot * _GOLDEN % 1, 0.3 + 0.2 * (slot % 3), 0.65)
    return "#" + "".join(f"{round(255 * channel):02X}" for channel in channels)
