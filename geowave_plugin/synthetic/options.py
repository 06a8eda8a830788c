"""The options of the example data."""

from dataclasses import dataclass

from ..core.options import Integer, Options, option


@dataclass(frozen=True)
class ExampleOptions(Options):
    """What every generator takes."""

    seed: int = option(0, Integer(0), "Another seed gives another draw of the same geology.")
