"""The lemmas that verdicts name are those of docs/lemmas.md."""

import ast
import re
from pathlib import Path

import tokenswap

PAGE = Path(__file__).parents[2] / "docs" / "lemmas.md"
SOURCES = [file.read_text() for file in Path(tokenswap.__file__).parent.rglob("*.py")]


def stated():
    headings = re.findall(r"^### (.+)", PAGE.read_text(), re.MULTILINE)
    return {heading.lower().replace(" ", "-") for heading in headings}


def test_each_lemma_on_the_page_is_one_that_some_verdict_names():
    calls = [
        node
        for source in SOURCES
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "relies_on"
    ]
    words = {own.value for call in calls for own in ast.walk(call) if isinstance(own, ast.Constant)}
    keys_of_entries = {"phi", "cuts", "heavy", "tables", "twins"}
    assert words - keys_of_entries == stated()


def test_docstrings_cite_only_lemmas_on_the_page():
    cited = {name for source in SOURCES for name in re.findall(r"lemmas?\s`([\w-]+)`", source)}
    assert cited
    assert cited <= stated()
