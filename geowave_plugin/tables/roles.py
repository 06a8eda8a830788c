"""Choosing the role of each column of a table, such as the easting or the dip.

A column is a candidate for a role if its heading has one of the role's words, and its unit and its values suit. Its
other words, such as "MGA" or "collar", are qualifiers. Roles that come in pairs go to columns with the same qualifiers,
so that `Easting` pairs with `Northing` and not with the element `Y`. The candidate with the plainest heading wins.
Equally plain ones that hold different values are an error.
"""

import itertools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError, argument, listing, warn
from .units import ANGLES, LENGTHS, heading_of

AXES = ("x", "y", "z")
SIZES = ("dx", "dy", "dz")

NumbersOf = Callable[[str], NDArray[np.float64] | None]
"""A column's values, or some of them, and None if it holds text."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_CENTRE = _words("c loc location coord coordinate world utm centre center mid centroid points")
_PLACE = _CENTRE | _words(
    "cen cent collar coords coordinates point pt pos position middle local grid mine nat national orig final best "
    "actual surveyed planned block sample hole drill dh surface asl amsl ahd msl gps map proj projected midpoint"
)
_DATUM = re.compile(r"(utm|mga|amg|nad|wgs|gda|agd|sirgas|psad|etrs|osgb|nztm|bng|epsg|zone|z(?=\d))\d*[ns]?|\d+[ns]?")
_DOWNHOLE = _words("depth md geol samp sample interval int lith litho assay hole down downhole dh measured")
_DIRECTION = _words("collar angle hole dh survey surv true grid nat local final utm mga orig best corrected")
_NOT_A_PLACE = _words("min max origin size siz inc dim d length len index error err diff sd std offset date time type")
_EXTENT = _words("d inc size siz dim length len")


class _Role(NamedTuple):
    """The words, units and values by which the column for a role is recognised."""

    names: tuple[frozenset[str], ...]  # families of words for the role, from the surest to the least sure
    qualifiers: frozenset[str]  # other words that its heading may have
    decisive: frozenset[str] = frozenset()  # names that count whatever the other words are
    units: Mapping[str, float] = LENGTHS
    largest: float = np.inf  # a column is unsuitable if all its absolute values are greater


def _axis(letter: str, names: str, others: str, decisive: str) -> _Role:
    return _Role((_words(letter), _words(names), _words(others)), _PLACE, _words(decisive))


_ROLES = {
    "x": _axis("x", "east easting", "e eastings este leste est rechtswert", "easting east"),
    "y": _axis("y", "north northing", "n northings norte nord hochwert", "northing north"),
    "z": _axis("z", "elev elevation rl", "altitude alt cota elevacion elevacao hohe kb rkb", "elev elevation rl"),
    "from": _Role((_words("from"), _words("top start desde von de")), _DOWNHOLE, _words("from")),
    "to": _Role((_words("to"), _words("base bottom bot end hasta bis ate")), _DOWNHOLE, _words("to")),
    "depth": _Role(
        (_words("depth at md distance dist profundidad"), _words("from")),
        _DOWNHOLE | _words("survey surv station"),
        _words("depth"),
    ),
    "azimuth": _Role(
        (_words("azimuth azi az azim azm azimut bearing brg"), _words("trend direction dir")),
        _DIRECTION | {"dip"},
        _words("azimuth azi az azim azm bearing"),
        ANGLES,
        720,
    ),
    "dip": _Role(
        (_words("dip plunge"), _words("inclination incl inc inclinacion")),
        _DIRECTION,
        _words("dip plunge inclination incl"),
        ANGLES,
        180,
    ),
    "length": _Role((_words("eoh td"), _words("depth length")), _words("max total final hole end of drilled")),
}
ROLES = ("hole", *_ROLES, *SIZES)
_PAIRS = (("x", "y"), ("from", "to"))
_HOLE = _words("hole drill bore well dh bh d site sondaje sondage forage furo bohrung")
_LABEL = _words("id name no number num code nr")
# A heading is no candidate for a role if one of these is among the words that the role does not know.
_OF_OTHER_ROLES = _NOT_A_PLACE.union(
    {"direction", "dir"},
    *(_ROLES[role].names[0] | _ROLES[role].names[1] for role in (*AXES, "from", "to")),
)
_GUESS = 4  # The rank of a heading that has unknown words. Plainer headings rank from 0 to 3, and the lowest wins.


class _Candidate(NamedTuple):
    rank: int
    name: str
    family: int  # the group of the role's names that it uses
    qualifiers: frozenset[str]


_Option = tuple[int, tuple[str, ...]]  # a rank, and a column for each of the roles that are chosen together


def names_holes(name: str) -> bool:
    """Return whether a heading names holes, as BHID and Well Name do."""
    words = set(heading_of(name).words)
    return bool(words & (_HOLE - {"d", "drill"})) and words <= _HOLE | _LABEL


def is_identifier(name: str) -> bool:
    """Return whether a heading is that of hole names, sample numbers or similar labels."""
    words = heading_of(name).words
    if names_holes(name) or words in {("sample",), ("uwi",), ("api",)}:
        return True
    return bool(words) and words[-1] in _LABEL - {"code"}


def _candidate(role: str, name: str) -> _Candidate | None:
    """Rank a heading for a role, or return None if it cannot have that role."""
    words = set(heading_of(name).words)
    if role == "hole":
        ranks = [names_holes(name), words == {"uwi"}, words in ({"name"}, {"id"})]
        return _Candidate(ranks.index(True), name, 0, frozenset()) if any(ranks) else None
    if role in SIZES:
        return _Candidate(0, name, 0, frozenset()) if _names_size(name, role[1]) else None
    wanted = _ROLES[role]
    family = next((number for number, names in enumerate(wanted.names) if words & names), None)
    if family is None:
        return None
    qualifiers = frozenset(words.difference(*wanted.names))
    unknown = {word for word in qualifiers - wanted.qualifiers if not _DATUM.fullmatch(word)}
    if unknown:
        if unknown & _OF_OTHER_ROLES or not words & wanted.decisive:
            return None
        return _Candidate(_GUESS, name, family, qualifiers)
    if role in AXES:
        rank = _rank_of_coordinate(family, qualifiers)
        if name.startswith("_"):  # which marks a block's size
            rank += _GUESS + 1
    elif role == "length":
        rank = int(family > 0 and not qualifiers)
    else:
        rank = 2 * family + bool(qualifiers - {"depth"})
    return _Candidate(rank, name, family, qualifiers)


def _rank_of_coordinate(family: int, qualifiers: frozenset[str]) -> int:
    """Rank X before XC, XC before Easting, and Easting before the rest."""
    if family == 0 and not qualifiers:
        return 0
    if family == 0 and qualifiers <= _CENTRE:
        return 1
    if family == 1 and not qualifiers:
        return 2
    return 3


def _names_size(name: str, axis: str) -> bool:
    """Return whether a heading names the size of blocks along an axis, as XINC and _EAST do."""
    words = set(heading_of(name).words)
    letter, directions, _ = _ROLES[axis].names
    rest = words - _EXTENT - {"block"}
    if len(rest) != 1:
        return False
    if name.startswith("_"):
        return rest <= letter | directions
    return rest <= letter and bool(words & _EXTENT)


@dataclass
class RoleChoice:
    """Assigns roles to the columns of one table. Without `numbers`, only headings count and nothing is reported."""

    names: Sequence[str]
    numbers: NumbersOf | None = None
    units: Mapping[str, str] = field(default_factory=dict)  # from a row of units
    source: str = "The table"
    chosen: dict[str, str] = field(default_factory=dict)

    def unit(self, name: str) -> str | None:
        """Return a column's unit, from the row of units or else from its heading."""
        return self.units.get(name) or heading_of(name).unit

    def choose(self, roles: Collection[str], named: Mapping[str, str | None]) -> dict[str, str]:
        """Return the column of each role that has one. `named` has the user's choices, where None means no column."""
        by_spelling = {name.casefold(): name for name in reversed(self.names)}
        by_spelling |= {name: name for name in self.names}
        for role in roles:
            name = named.get(role)
            if not name:
                continue
            column = by_spelling.get(name) or by_spelling.get(name.casefold())
            if column:
                self.chosen[role] = column
        free = [role for role in roles if role not in self.chosen and named.get(role, "") is not None]
        for first, second in _PAIRS:
            if first in free and second in free:
                self._choose_pair(first, second)
        for role in free:
            if role not in self.chosen:
                self._choose_one(role)
        return self.chosen

    def _candidates(self, role: str) -> list[_Candidate]:
        """Return the columns without a role whose headings, units and values suit this one."""
        wanted = _ROLES.get(role, _Role((), frozenset()))
        candidates = []
        for name in self.names:
            candidate = None if name in self.chosen.values() else _candidate(role, name)
            if candidate and (role == "hole" or self.unit(name) in (None, *wanted.units)):
                candidates.append(candidate)
        if self.numbers is None or role == "hole":
            return candidates
        fitting = []
        for candidate in candidates:
            values = self.numbers(candidate.name)
            if values is not None and (np.abs(values) <= wanted.largest).any():
                fitting.append(candidate)
        # A plain heading keeps its role even if its values do not suit, so that they are reported later.
        return fitting or [candidate for candidate in candidates if candidate.rank < _GUESS]

    def _choose_pair(self, first: str, second: str) -> None:
        combinations = itertools.product(self._candidates(first), self._candidates(second))
        pairs = [(a, b) for a, b in combinations if a.name != b.name]
        alike = [(a, b) for a, b in pairs if (a.family, a.qualifiers) == (b.family, b.qualifiers)]
        alike = [(a, b) for a, b in alike if self.unit(a.name) == self.unit(b.name)] or alike
        options = [(max(a.rank, b.rank), (a.name, b.name)) for a, b in alike]
        if options:
            self._settle((first, second), options, warn_of_others=first == "x")

    def _choose_one(self, role: str) -> None:
        if role in AXES:
            self._choose_axis(role)
            return
        options = [(candidate.rank, (candidate.name,)) for candidate in self._candidates(role)]
        if options:
            self._settle((role,), options, warn_of_others=role in ("azimuth", "dip"))

    def _choose_axis(self, role: str) -> None:
        """Choose a coordinate that was not chosen in a pair. One with the qualifiers of the easting is preferred."""
        every = self._candidates(role)
        easting = _candidate("x", self.chosen["x"]) if "x" in self.chosen else None
        alike = [one for one in every if easting and one.qualifiers == easting.qualifiers and one.rank <= _GUESS]
        candidates = alike or [one for one in every if one.rank != _GUESS]
        if role != "z":  # on their own, E and N are seldom coordinates
            candidates = [one for one in candidates if one.family < 2]
        if role == "y" and "x" not in self.chosen and all(one.family for one in self._candidates("z")):
            candidates = [one for one in candidates if one.rank]  # Y beside an elevation is yttrium
        if not candidates:
            return
        options = [(one.rank, (one.name,)) for one in candidates]
        if role == "z":
            options += [(_GUESS, (one.name,)) for one in every if one.rank < _GUESS and one not in candidates]
        is_plain = easting is not None and easting.rank < 2 and any(one.family == 0 for one in candidates)
        self._settle((role,), options, warn_of_others=role == "z" and not is_plain)

    def _settle(self, roles: tuple[str, ...], options: Sequence[_Option], warn_of_others: bool) -> None:
        """Choose the option with the plainest headings, and among those one in metres or degrees.

        Equally plain options that hold different values are an error. With `warn_of_others`, the user is also warned of
        less plain options that hold different values.
        """

        def preference(option: _Option) -> tuple[int, bool]:
            rank, names = option
            return rank, self.unit(names[0]) not in (None, "m", "deg")

        options = sorted(options, key=preference)
        rank, best = options[0]
        self.chosen.update(zip(roles, best, strict=True))
        if self.numbers is None or roles[0] in ("hole", "length"):
            return
        rivals = [(other, names) for other, names in options[1:] if other <= _GUESS and self._differ(best, names)]
        what = " and ".join(roles)
        example = ", ".join(f"{role}={name}" for role, name in zip(roles, best, strict=True))
        advice = "Name the right ones with " + argument("columns", example) + "."
        tied = [names for other, names in rivals if other == rank and not _same_headings(names, best)]
        if tied:
            candidates = ", or ".join(" and ".join(map(repr, names)) for names in (best, *tied))
            raise InputError(f"Several columns could be {what}: {candidates}. " + advice)
        others = []
        for other, names in rivals:
            if warn_of_others or other == rank:
                others += [name for name in names if name not in best]
        others = [name for name in others if not {"collar", "mag", "magnetic"} & set(heading_of(name).words)]
        if others:
            warn(
                f"{self.source}: {listing(best)} served as {what}, and not {listing(dict.fromkeys(others))}. " + advice
            )

    def _differ(self, first: Sequence[str], second: Sequence[str]) -> bool:
        """Return whether two sets of columns differ by more than their units and rounding."""
        assert self.numbers is not None
        for pair in zip(first, second, strict=True):
            a, b = (self.numbers(name) for name in pair)
            if a is None or b is None:
                return True
            scales = [(LENGTHS | ANGLES).get(self.unit(name) or "m", 1.0) for name in pair]
            rounding = 1e-6 if scales[0] == scales[1] else 0.1 * max(scales)
            if not np.allclose(a * scales[0], b * scales[1], 1e-9, rounding, equal_nan=True):
                return True
        return False


def _same_headings(first: Sequence[str], second: Sequence[str]) -> bool:
    """Return whether headings differ only in case, as when a table with X and Y gains arrays called x and y."""
    return [name.casefold() for name in first] == [name.casefold() for name in second]
