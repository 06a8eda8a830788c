"""A MkDocs hook that turns GitHub's notation for equations into MathML, which browsers draw without scripts."""

import html
import re

from latex2mathml.converter import convert

_DISPLAYED = re.compile(r"^```math\n(.*?)\n```$", re.DOTALL | re.MULTILINE)
_INLINE = re.compile(r"\$<code>(.*?)</code>\$", re.DOTALL)  # what Markdown makes of $`x`$


def on_page_markdown(markdown: str, **_: object) -> str:
    """Convert the displayed equations, before they are taken for code."""

    def as_block(match: re.Match[str]) -> str:
        mathml = convert(match[1], display="block")
        return f'<div class="equation">{mathml}</div>'

    return _DISPLAYED.sub(as_block, markdown)


def on_page_content(content: str, **_: object) -> str:
    """Convert the equations within sentences."""
    return _INLINE.sub(lambda match: convert(html.unescape(match[1])), content)
