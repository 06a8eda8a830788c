"""GSLIB's models for extrapolating a histogram beyond the data (Deutsch and Journel, 1998)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..core.option_types import Kind, numbers_in


class Tail(NamedTuple):
    """A tail model: linear, power or hyperbolic, up to the value `limit`."""

    kind: str
    limit: float
    power: float = 1.0


TailLike = str | Sequence[str | float]
"""A tail model as a user gives it, such as `"linear 6"` or `("linear", 6)`."""


@dataclass(frozen=True)
class TailKind(Kind):
    """The kind of option that takes a tail model, with the models that it allows."""

    kinds: tuple[str, ...]

    def wanted(self) -> str:
        forms = {"linear": "linear LIMIT", "power": "power LIMIT POWER", "hyperbolic": "hyperbolic LIMIT POWER"}
        return " or ".join(repr(forms[kind]) for kind in self.kinds) + ", as text or a tuple, with a positive power"

    def clean(self, value: object) -> Tail | None:
        words = value.replace(",", " ").split() if isinstance(value, str) else value
        if not isinstance(words, tuple | list) or not words or words[0] not in self.kinds:
            return None
        kind = words[0]
        numbers = numbers_in(" ".join(map(str, words[1:]))) or []
        if len(numbers) not in (1, 2):
            return None
        limit = numbers[0]
        has_power = len(numbers) == 2
        power = numbers[1] if has_power else 1.0
        well_formed = power == 1 if kind == "linear" else has_power and 0 < power < math.inf
        bounded = math.isfinite(limit) or (kind == "hyperbolic" and limit > 0)
        return Tail(kind, limit, power) if well_formed and bounded else None


LOWER_TAIL = TailKind(("linear", "power"))
UPPER_TAIL = TailKind(("linear", "power", "hyperbolic"))
