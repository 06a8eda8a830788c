"""A declared option as a flag."""

import argparse
import contextlib
import shlex
import warnings
from collections.abc import Collection, Iterator
from typing import Any, TypeAlias

from ..core.errors import DataWarning, InputError, Mention, Message, message_of, plain
from ..core.option_types import Choice, Flag, Numbers, Size, Text, Vector
from ..core.options import Option, Options

Flags: TypeAlias = argparse._ActionsContainer
"""A parser, or one of its groups of arguments."""

_SHORT = {"n_realisations": ["-n"], "executor": ["--scheduler"]}


def flag_of(name: str) -> str:
    """n_realisations is --n-realisations."""
    return "--" + name.replace("_", "-")


def add_options(parser: Flags, *groups: type[Options], only: Collection[str] = (), prefix: str = "") -> None:
    """A flag that is not given leaves no argument, so that the option's own default holds."""
    for group in groups:
        for option in group.declared():
            if not only or option.name in only:
                _add_option(parser, option, prefix + option.name)


def _add_option(parser: Flags, option: Option, name: str) -> None:
    kind = option.kind
    text = option.help.replace("%", "%%")
    if isinstance(kind, Flag):
        parser.add_argument(flag_of(name), action=argparse.BooleanOptionalAction, default=argparse.SUPPRESS, help=text)
        return
    several = isinstance(kind, Size | Vector | Numbers)
    if not isinstance(kind, Choice | Text):
        text += f" It takes {kind.wanted()}."
    if option.default not in (None, "auto"):
        default = " ".join(f"{each:g}" for each in option.default) if several else option.default
        text += f" Default: {default}."
    metavar = "N" if several else "VALUE"
    parser.add_argument(
        *_SHORT.get(option.name, ()),
        flag_of(name),
        dest=name,
        action=_Checked,
        const=option,
        nargs="+" if several else None,
        default=argparse.SUPPRESS,
        metavar="|".join(kind.choices) if isinstance(kind, Choice) else metavar,
        help=text,
    )


class _Checked(argparse.Action):
    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        option: Option = self.const
        text = values if isinstance(values, str) else " ".join(values)
        value = option.kind.clean(option.kind.parse(text))
        if value is None:
            raise InputError(f"{option_string} must be {option.kind.wanted()}, not {text!r}.")
        setattr(namespace, self.dest, value)


def with_flags(message: str, *groups: type[Options], **others: str) -> Message:
    """Return the message with flags in place of these groups' options. `others` maps further options to flags."""
    names = {option.name: option.name for group in groups for option in group.declared()} | others

    def as_flag(mention: Mention) -> str | None:
        name = names.get(mention.name)
        value = mention.value
        if name is None:
            return None
        if value is ... or isinstance(value, bool):
            return flag_of(f"no_{name}" if value is False else name)
        if isinstance(value, tuple):
            return f"{flag_of(name)} " + ("," if name == "coordinates" else " ").join(map(str, value)).upper()
        return f"{flag_of(name)} {'none' if value is None else shlex.quote(plain(value))}"

    return Message(message).spelled(as_flag)


@contextlib.contextmanager
def in_flags(*groups: type[Options], **others: str) -> Iterator[None]:
    """Make the errors and warnings of the block advise flags, and not Python's arguments."""
    show = warnings.showwarning

    def show_with_flags(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is DataWarning:
            message = DataWarning(with_flags(message_of(message), *groups, **others))
        show(message, category, *place, **more)

    warnings.showwarning = show_with_flags  # type: ignore[assignment]
    try:
        yield
    except InputError as error:
        raise InputError(with_flags(message_of(error), *groups, **others)) from None
    finally:
        warnings.showwarning = show
