"""A report: numbers, text, figures, and one HTML file."""

import base64
import html
import io
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from ..formats.files import PathLike, atomic
from .text import Table, spell

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ddd } p { color: #555 } img { max-width: 100% }
table { border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #eee }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
"""


@dataclass(frozen=True)
class Section:
    """One topic. `draw` fills an empty figure."""

    title: str
    note: str
    numbers: Mapping[str, Any] = field(default_factory=dict)
    table: Table | None = None
    draw: Callable[[Figure], None] | None = None


@dataclass(frozen=True, repr=False)
class Report:
    """What `validate` and `cross_validate` return. Printing it gives the text form."""

    title: str
    sections: Sequence[Section]

    @property
    def numbers(self) -> dict[str, Any]:
        """Every measure by name."""
        return {name: number for section in self.sections for name, number in section.numbers.items()}

    def figures(self) -> dict[str, Figure]:
        """New matplotlib figures, by their sections' titles."""
        figures = {}
        for section in self.sections:
            if section.draw is not None:
                with plain_style():
                    section.draw(figure := Figure(layout="constrained"))
                figures[section.title] = figure
        return figures

    def html(self) -> str:
        """A page that needs no other file and runs no script."""
        figures, title = self.figures(), html.escape(spell(self.title))
        parts = [
            f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>',
            f"<h1>{title}</h1>",
        ]
        for section in self.sections:
            heading = html.escape(section.title)
            parts.append(f"<h2>{heading}</h2><p>{html.escape(section.note)}</p>")
            if section.table is not None:
                parts.append(_table_html(section.table))
            if section.title in figures:
                figures[section.title].savefig(picture := io.BytesIO(), format="png", dpi=100)
                parts.append(
                    f'<img alt="{heading}" src="data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}">'
                )
        return "\n".join([*parts, "</html>\n"])

    def save(self, path: PathLike) -> None:
        """Write the HTML page."""
        with atomic(path) as draft:
            draft.write_text(self.html(), encoding="utf-8")

    def __repr__(self) -> str:
        blocks = [spell(self.title)]
        for section in self.sections:
            table = [] if section.table is None else ["", str(section.table)]
            blocks.append(
                "\n".join([section.title, "-" * len(section.title), textwrap.fill(spell(section.note), 100), *table])
            )
        return "\n\n".join(blocks)


def plain_style() -> Any:
    """The figures' style, in which a name with dollar signs is no formula."""
    style: Any = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False, "axes.titlesize": 10}
    return matplotlib.rc_context(style)


def _table_html(table: Table) -> str:
    rows = (
        "".join(f"<{tag}>{html.escape(word)}</{tag}>" for word in row)
        for number, row in enumerate(table.words())
        for tag in ["td" if number else "th"]
    )
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
