"""GSLIB's models for extrapolating a histogram beyond the data (Deutsch and Journel, 1998)."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..core.option_types import Kind, numbers_in


class Tail(NamedTuple):
    """A tail model: linear, power or hyperbolic, up to the value `limit`."""

    kind: str
    limit: float
    power: float = 1.0


@dataclass(frozen=True)
class TailKind(Kind):
    """The kind of option that takes a tail model, with the models that it allows."""

    kinds: tuple[str, ...]

    def wanted(self) -> str:
        forms = {"linear": "linear LIMIT", "power": "power LIMIT POWER", "hyperbolic": "hyperbolic LIMIT POWER"}
        return " or ".join(repr(forms[kind]) for kind in self.kinds) + ", as text or a tuple, with a positive power"

    def clean(self, value: Any) -> Tail | None:
        words = value.replace(",", " ").split() if isinstance(value, str) else value
        if not isinstance(words, tuple | list) or not words or words[0] not in self.kinds:
            return None
        kind = words[0]
        numbers = numbers_in(" ".join(map(str, words[1:]))) or []
        limit, power = numbers if len(numbers) == 2 else (*numbers, 1.0) if len(numbers) == 1 else (math.nan, 0)
        well_formed = power == 1 if kind == "linear" else len(numbers) == 2 and 0 < power < math.inf
        bounded = math.isfinite(limit) or (kind == "hyperbolic" and limit > 0)
        return Tail(kind, limit, power) if well_formed and bounded else None


LOWER_TAIL = TailKind(("linear", "power"))
UPPER_TAIL = TailKind(("linear", "power", "hyperbolic"))
