"""A MkDocs hook that makes a page of each script in examples/. It shows saved pictures, and runs nothing."""

import ast
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_EXAMPLES = Path(__file__).parents[2] / "examples"

# The title of each script and its pictures in docs/images. A script that is not listed comes last, under its name.
_ENTRIES = {
    "drillholes.py": ("From drillholes to a statement", ["drillholes"]),
    "olympic_dam.py": ("An analogue of Olympic Dam", ["sections", "side_by_side", "tonnage"]),
    "channels.py": ("Channels in 2D", ["prototypes"]),
    "controls.py": ("The controls of wavesim", ["rotation", "proportions", "soft", "auxiliary", "zones", "joint"]),
    "thesis_comparison.py": ("The Gaussian methods compared", ["gaussian"]),
    "paraview_shell.py": ("A script for ParaView", ["paraview"]),
    "grades.py": ("Copper grades", []),
    "reservoir.py": ("Porosity of a reservoir", []),
    "paper_comparison.py": ("wavesim and filtersim compared", []),
    "drillholes.sh": ("Drillholes from the shell", []),
    "from_the_shell.sh": ("A training image from the shell", []),
}


def on_config(config: MkDocsConfig) -> None:
    """List the pages in the navigation."""
    section = next(entry for entry in config.nav if "Gallery" in entry)
    pages = [f"gallery/{_page_name(script)}" for script in _scripts()]
    section["Gallery"] = ["gallery/index.md", *pages]


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add the pages."""
    files.append(File.generated(config, "gallery/index.md", content=_index()))
    for script in _scripts():
        files.append(File.generated(config, f"gallery/{_page_name(script)}", content=_page(script)))


def on_page_markdown(markdown: str, **_: object) -> str:
    """Point the manual's links to a script at its page, as the site holds nothing from outside docs/."""
    markdown = markdown.replace("](../examples)", "](gallery/index.md)")
    return re.sub(r"\]\(\.\./examples/([\w.]+)\)", lambda match: f"](gallery/{_page_name(match[1])})", markdown)


def _scripts() -> list[str]:
    present = {path.name for path in _EXAMPLES.iterdir() if path.suffix in (".py", ".sh")}
    unlisted = present - set(_ENTRIES)
    return [*_ENTRIES, *sorted(unlisted)]


def _page_name(script: str) -> str:
    return script.replace(".", "_") + ".md"


def _description(script: str) -> str:
    """The docstring of a Python script, or the comment on the second line of a shell script."""
    source = (_EXAMPLES / script).read_text(encoding="utf-8")
    if script.endswith(".py"):
        return ast.get_docstring(ast.parse(source)) or ""
    return source.splitlines()[1].removeprefix("# ")


def _index() -> str:
    cards = []
    for script in _scripts():
        title, pictures = _ENTRIES.get(script, (script, []))
        picture = f"[![{title}](../images/{pictures[0]}.png)]({_page_name(script)})" if pictures else ""
        summary = _description(script).partition("\n")[0]
        cards.append(f"-   **[{title}]({_page_name(script)})**\n\n    {picture}\n\n    {summary}")
    opening = "Each page is a whole study from the folder `examples`. All of them run on synthetic data."
    return "\n\n".join(["# Gallery", opening, '<div class="grid cards" markdown>', *cards, "</div>"])


def _page(script: str) -> str:
    title, pictures = _ENTRIES.get(script, (script, []))
    source = (_EXAMPLES / script).read_text(encoding="utf-8")
    language = "python" if script.endswith(".py") else "sh"
    code = f'```{language} title="examples/{script}"\n{source}```'
    images = [f"![{title}](../images/{picture}.png)" for picture in pictures]
    return "\n\n".join([f"# {title}", _description(script), *images, code])
