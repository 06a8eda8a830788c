"""`geowave learn`."""

from pathlib import Path
from typing import Any

from ..patterns.api import learn_patterns
from ..patterns.options import LearnOptions
from .flags import in_flags
from .inputs import check_output, given, load


def run(output: Path, **arguments: Any) -> None:
    """Learn a training image's patterns, and save them."""
    check_output(output, arguments)
    image = load(arguments["training"], arguments, True, shape="shape")
    with in_flags(LearnOptions):
        library = learn_patterns(image, **given(arguments, LearnOptions))
    library.save(output)
    print(f"Saved {output}: {library}.")
