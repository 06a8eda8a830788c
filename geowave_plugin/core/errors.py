"""The package's error and warning, and the wording that they share.

A message carries the options that it mentions as data, so that each front end can spell them in its own way. Python
shows `argument("kind", "simple")` as `kind='simple'`, and the shell shows it as `--kind simple`. Join such a part to
text with `+`, because an f-string would turn it into plain text.
"""

import contextlib
import logging
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

LOG = logging.getLogger("geowave")
_PACKAGE = str(Path(__file__).parent.parent)


class Mention(NamedTuple):
    """An option that a message names."""

    name: str
    value: Any  # the value that is advised, a tuple of placeholders such as ("nx", "ny"), or ... for any value
    in_python: str


class Message(str):
    """Text as Python users read it, which also keeps the parts that it was made of."""

    parts: tuple[str | Mention, ...]

    def __new__(cls, *parts: str | Mention) -> "Message":
        flat: list[str | Mention] = []
        for part in parts:
            flat += part.parts if isinstance(part, Message) else [part]
        text = "".join(part if isinstance(part, str) else part.in_python for part in flat)
        message = super().__new__(cls, text)
        message.parts = tuple(flat)
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def spelled(self, spell: Callable[[Mention], str | None]) -> "Message":
        """Return the message with each option as `spell` writes it. One for which it returns None is left as it is."""
        return Message(*(part if isinstance(part, str) else spell(part) or part for part in self.parts))


def argument(name: str, value: object = ...) -> Message:
    """Advise an option, as `name=` or as `name=value`."""
    if isinstance(value, tuple):
        text = f"({', '.join(map(str, value))})"
    elif value is ...:
        text = ""
    elif isinstance(value, str):
        text = repr(str(value))
    else:
        text = plain(value)
    return Message(Mention(name, value, f"{name}={text}"))


def plain(value: object) -> str:
    """Write a value as users type it, so that 5.0 is 5."""
    return f"{value:g}" if isinstance(value, float) else str(value)


def named(name: str) -> Message:
    """Refer to an option by its name alone."""
    return Message(Mention(name, ..., name))


def joined(sentences: Iterable[str]) -> Message:
    """Put spaces between sentences, as `" ".join` does, and keep their options."""
    parts = []
    for sentence in sentences:
        parts += [" ", sentence]
    return Message(*parts[1:])


def message_of(error: BaseException | str) -> Message:
    """Return the message of an error or a warning, with any options that it mentions."""
    given = error if isinstance(error, str) or len(error.args) != 1 else error.args[0]
    return given if isinstance(given, Message) else Message(str(error))


class InputError(ValueError):
    """Input that cannot be used. The message says what was wrong and what to do."""

    @property
    def options(self) -> tuple[str, ...]:
        """The names of the options that the message blames or advises."""
        return tuple(part.name for part in message_of(self).parts if isinstance(part, Mention))


class DataWarning(UserWarning):
    """Part of the input was left out or overruled, and the work went on."""


def warn(message: str) -> None:
    """Issue a `DataWarning` that points at the caller's line, however deep in the package it arose."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        depth += 1
    warnings.warn(message, DataWarning, stacklevel=depth)


def inform(message: str) -> None:
    """Tell the user of a choice that was made for them. It reaches standard error unless logging is set up."""
    LOG.warning(message)


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Within the block, `inform` says nothing."""

    def refuse(_: logging.LogRecord) -> bool:
        return False

    LOG.addFilter(refuse)
    try:
        yield
    finally:
        LOG.removeFilter(refuse)


def listing(items: Iterable[object], most: int = 8) -> str:
    """List the first few items, for a message."""
    words = [repr(str(item)) if isinstance(item, str) else str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest if words else "none"


def by(shape: Sequence[int]) -> str:
    """Write a shape as people do: 4 x 3 x 2."""
    return " x ".join(str(size) for size in shape)
