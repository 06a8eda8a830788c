"""A report: numbers, text, figures, and one HTML file."""

import base64
import html
import io
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ..core.errors import InputError
from ..core.files import PathLike, atomic, require_writable
from .tables import SPREADSHEET_ENDINGS, ReportTable, spell, write_tables

if TYPE_CHECKING:  # a filter that only wants the tables does not load matplotlib
    from matplotlib.figure import Figure

_PAGE = (
    "body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }"
)
_STYLE = """
.geowave h2 { margin-top: 2.5rem; border-bottom: 1px solid #ddd } .geowave img { max-width: 100% }
.geowave .verdict { border-left: 4px solid #0072B2; padding-left: 1rem } .geowave nav { columns: 2 }
.geowave table { display: block; overflow-x: auto; border-collapse: collapse; font-variant-numeric: tabular-nums }
.geowave td { white-space: nowrap }
.geowave :is(th, td) { padding: .2rem .6rem; text-align: right; border-bottom: 1px solid #eee }
.geowave :is(th, td):first-child { text-align: left; padding-left: 0 }
"""


@dataclass(frozen=True)
class ReportSection:
    """One topic of a report. `draw` draws its figure into an empty matplotlib figure."""

    title: str
    note: str
    numbers: Mapping[str, Any] = field(default_factory=dict)
    table: ReportTable | None = None
    draw: Callable[["Figure"], None] | None = None


@dataclass(frozen=True, repr=False)
class Report:
    """Tables and figures with their explanations. Printing it gives the text form."""

    title: str
    sections: Sequence[ReportSection]
    verdict: str = ""  # the conclusion, in plain words

    @property
    def numbers(self) -> dict[str, Any]:
        """Every measure by name."""
        numbers: dict[str, Any] = {}
        for section in self.sections:
            numbers.update(section.numbers)
        return numbers

    @property
    def tables(self) -> dict[str, dict[str, NDArray]]:
        """The columns of each table, as `pandas.DataFrame` takes them, by their sections' titles."""
        return {section.title: section.table.columns() for section in self.sections if section.table is not None}

    def figures(self) -> dict[str, "Figure"]:
        """New matplotlib figures, by their sections' titles."""
        from matplotlib.figure import Figure

        figures = {}
        for section in self.sections:
            if section.draw is not None:
                with plain_style():
                    figure = Figure(layout="constrained")
                    section.draw(figure)
                figures[section.title] = figure
        return figures

    def html(self) -> str:
        """Return a self-contained HTML page that runs no script."""
        title = html.escape(spell(self.title))
        head = f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title>'
        return f"{head}<style>{_PAGE}</style>\n{self._repr_html_()}\n</html>\n"

    def _repr_html_(self) -> str:
        """The page's body, which a notebook shows too."""
        figures = self.figures()
        title = html.escape(spell(self.title))
        parts = [f'<div class="geowave"><style>{_STYLE}</style>', f"<h1>{title}</h1>"]
        if self.verdict:
            parts.append(f'<p class="verdict">{html.escape(self.verdict)}</p>')
        anchors = [re.sub(r"\W+", "-", f"{self.title} {section.title}".lower()) for section in self.sections]
        if len(self.sections) > 1:
            links = (
                f'<li><a href="#{anchor}">{html.escape(section.title)}</a></li>'
                for anchor, section in zip(anchors, self.sections, strict=True)
            )
            parts.append(f"<nav><ol>{''.join(links)}</ol></nav>")
        for anchor, section in zip(anchors, self.sections, strict=True):
            heading = html.escape(section.title)
            parts.append(f'<a id="{anchor}"></a><h2>{heading}</h2><p>{html.escape(section.note)}</p>')
            if section.table is not None:
                parts.append(table_html(section.table))
            if section.title in figures:
                picture = io.BytesIO()
                figures[section.title].savefig(picture, format="png", dpi=100)
                encoded = base64.b64encode(picture.getvalue()).decode()
                parts.append(f'<img alt="{heading}" src="data:image/png;base64,{encoded}">')
        return "\n".join([*parts, "</div>"])

    def save(self, path: PathLike) -> None:
        """Write the HTML page, or the tables if the path ends in .xlsx or .csv.

        With several tables, each goes to a separate CSV file, and the table's title is appended to the file's name.
        """
        if Path(path).suffix.lower() in SPREADSHEET_ENDINGS:
            tables = {section.title: section.table for section in self.sections if section.table}
            write_tables(path, tables, {section.title: section.note for section in self.sections})
            return
        with atomic(path) as draft:
            draft.write_text(self.html(), encoding="utf-8")

    def __repr__(self) -> str:
        blocks = [spell(self.title)]
        if self.verdict:
            blocks.append(textwrap.fill(spell(self.verdict), 100))
        for section in self.sections:
            lines = [section.title, "-" * len(section.title), textwrap.fill(spell(section.note), 100)]
            if section.table is not None:
                lines += ["", str(section.table)]
            blocks.append("\n".join(lines))
        return "\n\n".join(blocks)


def require_report_path(path: PathLike) -> None:
    """Raise unless a report or its tables can be saved there."""
    if Path(path).suffix.lower() not in (".html", ".htm", *SPREADSHEET_ENDINGS):
        raise InputError(f"{path} should end in .html for the report, or in .xlsx or .csv for its tables.")
    require_writable(path)


def plain_style() -> AbstractContextManager[None]:
    """Return a matplotlib context with the figures' style. Dollar signs in a name are not read as mathematics."""
    import matplotlib

    style: Any = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False, "axes.titlesize": 10}
    return matplotlib.rc_context(style)


def table_html(table: ReportTable) -> str:
    """Return the table as HTML, with all its text escaped."""
    rows = []
    for number, words in enumerate(table.words()):
        tag = "td" if number else "th"
        cells = "".join(f"<{tag}>{html.escape(word)}</{tag}>" for word in words)
        rows.append(f"<tr>{cells}</tr>")
    return f"<table>{''.join(rows)}</table>"
