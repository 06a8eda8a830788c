"""Declaring a method's options once: type, default, range and help.

Options are the fields of a frozen dataclass. Every front end reads them through `declared`, and
values are checked and put in one form when the dataclass is made.
"""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from .option_types import Kind, checked

Heading = Literal["Run", "Data", "Training Image", "Controls", "Method"]


@dataclass(frozen=True)
class Option:
    """One declared option."""

    name: str
    default: Any
    kind: Kind
    help: str
    advanced: bool  # whether ParaView shows it only with the advanced properties
    absent: bool  # whether a default of None means that there is none, and not that the method chooses one
    heading: Heading | None  # where a long panel shows it. Without a heading it comes first.

    def check(self, value: Any) -> Any:
        """Return the value in its standard form, or raise an error that names the option."""
        return None if value is None and self.default is None else checked(self.name, value, self.kind)


def option(
    default: Any, kind: Kind, help: str, *, advanced: bool = False, absent: bool = False, heading: Heading | None = None
) -> Any:
    """Declare a field of an `Options` dataclass. `Option` describes the arguments."""
    metadata = {"kind": kind, "help": help, "advanced": advanced, "absent": absent, "heading": heading}
    return dataclasses.field(default=default, metadata=metadata)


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
        (declared,) = (field for field in dataclasses.fields(cls) if field.name == name)
        return dataclasses.field(default=declared.default, metadata=declared.metadata)

    @classmethod
    def of(cls: type[Group], **given: Any) -> Group:
        """The group made from values in any form that a user may give. Its fields hold them once cleaned."""
        return cls(**given)

    @classmethod
    def among(cls: type[Group], values: Mapping[str, Any]) -> Group:
        """Make the group from the entries of `values` that are its options."""
        return cls(**{each.name: values[each.name] for each in cls.declared() if each.name in values})
