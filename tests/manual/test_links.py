"""Links to headings lead somewhere, and the README lists every page. MkDocs does not read the README."""

import re

import pytest
from support import ROOT

README = ROOT / "README.md"
MANUAL = sorted(ROOT.glob("docs/*.md"))


def anchors_of(page):
    """The anchors that GitHub and MkDocs make from the page's headings."""
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.+)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [README, *MANUAL], ids=lambda page: page.name)
def test_links_to_headings_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\(([\w./]*)#([^)]+)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        if anchor not in anchors_of(target):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def test_the_picture_in_the_readme_exists():
    picture = re.search(r'<img src="([^"]+)"', README.read_text(encoding="utf-8"))[1]
    assert (ROOT / picture).is_file()


def test_the_readme_lists_every_page():
    contents = README.read_text(encoding="utf-8").partition("## Manual")[2]
    listed = set(re.findall(r"\]\(docs/(\w+\.md)", contents))
    assert listed == {page.name for page in MANUAL}
