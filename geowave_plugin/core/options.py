"""Declaring a method's options once: type, default, range and help.

Options are the fields of a frozen dataclass. Every front end reads them through `declared`, and
values are checked and put in one form when the dataclass is made.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from .option_types import Kind, checked


@dataclass(frozen=True)
class Option:
    """One declared option. A default of None means that the method chooses."""

    name: str
    default: Any
    kind: Kind
    help: str
    advanced: bool

    def check(self, value: Any) -> Any:
        """Return the value in its standard form, or raise an error that names the option."""
        return None if value is None and self.default is None else checked(self.name, value, self.kind)


def option(default: Any, kind: Kind, help: str, *, advanced: bool = False) -> Any:
    """Declare a field of an `Options` dataclass."""
    return dataclasses.field(default=default, metadata={"kind": kind, "help": help, "advanced": advanced})


Group = TypeVar("Group", bound="Options")


@dataclass(frozen=True)
class Options:
    """A group of options, checked when it is made."""

    def __post_init__(self) -> None:
        for each in self.declared():
            object.__setattr__(self, each.name, each.check(getattr(self, each.name)))

    @classmethod
    def declared(cls) -> list[Option]:
        """The group's options, in the order of their declaration."""
        return [Option(field.name, field.default, **field.metadata) for field in dataclasses.fields(cls)]

    @classmethod
    def field(cls, name: str) -> Any:
        """Return a copy of one option's declaration, for use in another group."""
        (declared,) = (each for each in cls.declared() if each.name == name)
        return option(declared.default, declared.kind, declared.help, advanced=declared.advanced)

    @classmethod
    def of(cls: type[Group], **given: Any) -> Group:
        """The group made from values in any form that a user may give. Its fields hold them once cleaned."""
        return cls(**given)

    @classmethod
    def among(cls: type[Group], values: Mapping[str, Any]) -> Group:
        """Make the group from the entries of `values` that are its options. A function passes its `locals()`."""
        return cls(**{each.name: values[each.name] for each in cls.declared() if each.name in values})
