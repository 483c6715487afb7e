"""The titles of an edge list's columns, from its header or from a comment above it."""

from __future__ import annotations

import re

from tokenswap.formats.graphs.source import Source
from tokenswap.formats.rows import TextRow, rows_of, uncommented_lines
from tokenswap.problem.measures import Measure, measure_of

_MARKER = re.compile(r"""^(\s*["']?)(?:#+|%+|//+)""")
_UNIT = re.compile(r"[(\[%]|in$|percent$")
_MOST_COMMENTS = 20


def comments_above(source: Source, line: int) -> list[str]:
    lines = source.text.split("\n", line)[max(0, line - 1 - _MOST_COMMENTS) : line - 1]
    comments = (own for own in lines if not uncommented_lines(own)[0] and re.search(r"\w", own))
    return [_MARKER.sub(r"\1", own).strip() for own in comments]


def commented_header(source: Source, first: TextRow) -> list[str]:
    """The cells of the last comment above the first row, if they are as many as that row's."""
    if not (comments := comments_above(source, first.line)) or not any(
        uncommented_lines(comments[-1])
    ):
        return []
    cells = with_units(rows_of(comments[-1], source.place)[0].cells, len(first.cells))
    return cells if len(cells) == len(first.cells) else []


def with_units(cells: list[str], width: int) -> list[str]:
    """Spaces may have parted a title from its unit."""
    titles = cells[:1]
    for at, cell in enumerate(cells[1:], 1):
        if len(titles) + len(cells) - at > width and _UNIT.match(cell):
            titles[-1] += f" {cell}"
        else:
            titles.append(cell)
    return titles


def telling_comment(source: Source, line: int) -> str | None:
    """The last comment above this line that speaks of errors, fidelities or a unit."""
    comments = (own.strip("\"',;\t ") for own in comments_above(source, line)[::-1])
    return next((own for own in comments if measure_of(own) != Measure()), None)
