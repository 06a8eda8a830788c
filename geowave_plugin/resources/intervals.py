"""The note that tells the reader which uncertainties the range from P10 to P90 includes."""

from collections.abc import Sequence

from ..core import records
from ..core.realisations import Ensemble


def band_note(ensemble: Ensemble, rocks: Ensemble | None) -> str:
    """Return the note for an ensemble. For grades simulated by rock type, `rocks` is the ensemble of rock types."""
    if len(ensemble) == 1:
        return "One realisation gives no band. Simulate at least 20 for P10 and P90."
    start = f"P10 is the low case and P90 the high case of {len(ensemble)} realisations."
    if ensemble.record is None or "method" not in ensemble.record:
        return f"{start} They have no record, so what this band includes is not known."
    drawn, held = _parameters(ensemble.record)
    if ensemble.record["method"] == "grades_by_rock":
        of_rocks = _parameters(rocks.record) if rocks and rocks.record and "method" in rocks.record else ([], [])
        drawn = [*drawn, "where each rock type lies", *of_rocks[0]]
        held = [*held, *of_rocks[1]]
    included = "how the ground varies between the data" + f", and the uncertainty of {_joined(drawn)}" * bool(drawn)
    fixed = f" It takes {_joined(held)} as known." * bool(held)
    return f"{start} The band includes {included}.{fixed} It leaves out errors in the data, the density and the domain."


def _parameters(record: records.Record) -> tuple[list[str], list[str]]:
    """Return the model parameters that were drawn anew for each realisation, and those that were held fixed."""
    options = record.get("options", {})
    if records.fields_of(record):
        drawn = record.get("uncertain", [])
        is_drawn = {f"the {name}": name in drawn for name in ("mean", "histogram", "variogram")}
    elif record["method"] == "pgsim":
        free = not {**record, **options}.get("proportions_held")
        is_drawn = {"the rocks' proportions": free, "the rocks' variograms": False}
    elif record["method"] in ("wavesim", "filtersim"):
        free = options.get("proportions") == "drawn"
        is_drawn = {"the proportions": free, "the training image": bool(record.get("images"))}
    else:
        is_drawn = {}
    return [name for name, free in is_drawn.items() if free], [name for name, free in is_drawn.items() if not free]


def _joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
