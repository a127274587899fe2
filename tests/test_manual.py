"""Every link in the manual, and every page of it that the source names, exists."""

import re
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[1]
PAGES = [PROJECT / "README.md", PROJECT / "CHANGELOG.md", *sorted(PROJECT.glob("docs/*.md"))]
SOURCE_FOLDERS = "analytics", "assets", "benchmarks", "dashboard", "examples", "tests", "windwatch"
SOURCE_SUFFIXES = {".py", ".js", ".css", ".html", ".ipynb"}

CODE_BLOCK = re.compile(r"^```.*?^```", re.DOTALL | re.MULTILINE)
HEADING = re.compile(r"^#+ (.+)$", re.MULTILINE)
RELATIVE_LINK = re.compile(r"\]\((?!\w+:)([^)\s]+)\)")
NAMED_PAGE = re.compile(r"\bdocs/[\w-]+\.md(?:#[\w-]+)?")


def prose(page: Path) -> str:
    return CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchor(heading: str) -> str:
    """Name a heading as GitHub does: lower case, no punctuation, and hyphens for spaces."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def exists(link: str, seen_from: Path) -> bool:
    name, _, wanted = link.partition("#")
    target = seen_from.parent / name if name else seen_from
    if not target.exists():
        return False
    return not wanted or wanted in map(anchor, HEADING.findall(prose(target)))


def source_files() -> list[Path]:
    files = [PROJECT / name for name in ("Makefile", "pyproject.toml", "requirements.txt")]
    files += [path for path in PROJECT.glob("tools/*") if path.is_file()]
    for folder in SOURCE_FOLDERS:
        files += [path for path in (PROJECT / folder).rglob("*") if path.suffix in SOURCE_SUFFIXES]
    return files


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_its_heading(page):
    links = RELATIVE_LINK.findall(prose(page))
    assert [link for link in links if not exists(link, page)] == []


def test_the_readme_links_to_every_page():
    linked = set(RELATIVE_LINK.findall(prose(PROJECT / "README.md")))
    pages = {f"docs/{page.name}" for page in PROJECT.glob("docs/*.md")}
    assert pages - linked == set()


def test_every_page_that_the_source_names_exists():
    named = [
        (path.name, link)
        for path in source_files()
        for link in NAMED_PAGE.findall(path.read_text(encoding="utf-8"))
    ]
    assert named
    assert [(name, link) for name, link in named if not exists(link, PROJECT / "README.md")] == []
