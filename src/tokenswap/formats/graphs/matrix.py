"""Adjacency matrices, with labels above, at the left, on both sides or on neither."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from tokenswap.formats.graphs.source import PastLimit, Reading, Source
from tokenswap.formats.rows import Name, TextRow, name_in
from tokenswap.problem.errors import InputError, quoted

_WORDS = {"": 0.0, "false": 0.0, "true": 1.0}
_MOST_TITLES = 3
ANY_ENTRY = "every entry other than 0 is read as an edge"


def read_matrix(source: Source) -> Reading:
    rows = source.rows
    if all(len(cells) == 1 and re.fullmatch("[01]+", cells[0]) for _, cells in rows):
        source.caps.require(source.place, len(rows[0].cells[0]))
        rows = [TextRow(line, list(cells[0])) for line, cells in rows]
    faults = []
    for titles in range(min(_MOST_TITLES + 1, len(rows))):
        try:
            notes = [
                f"{source.place}, line {row.line}: skipped as a title" for row in rows[:titles]
            ]
            return _labelled(source, rows[titles:], notes)
        except PastLimit:
            raise
        except InputError as fault:
            faults.append(fault)
        if all(_entry(cell) is not None for cell in rows[titles].cells):
            break
    raise faults[0]


def _labelled(source: Source, rows: list[TextRow], notes: list[str]) -> Reading:
    header, size, widths = rows[0].cells, len(rows) - 1, {len(row.cells) for row in rows}
    if 0 < size <= len(header) <= size + 1 and max(widths) <= size + 1:
        above = [name_in(cell) for cell in header[-size:]]
        left = [name_in(row.cells[0]) for row in rows[1:]]
        has_corner = len(header) > size and (not header[0] or _entry(header[0]) is None)
        has_left = has_corner or max(widths) > len(header)
        if has_left and len(set(above)) == size > 1 and set(above) == set(left):
            # A spreadsheet may leave zeros blank, and blanks at the end of a row are gone.
            body = [TextRow(at, cells[1:]) for at, cells in rows[1:]]
            return matrix_reading(source, body, left, above, notes)
        if widths == {size} and len(set(above)) == size:
            return matrix_reading(source, rows[1:], above, above, notes)
    if widths == {len(rows)}:
        return matrix_reading(source, rows, range(len(rows)), range(len(rows)), notes)
    left = [name_in(row.cells[0]) for row in rows]
    if widths == {len(rows) + 1} and len(set(left)) == len(rows) > 1:
        return matrix_reading(source, [TextRow(at, c[1:]) for at, c in rows], left, left, notes)
    raise source.error(rows[0].line, "expected a square matrix, perhaps with labels")


def matrix_reading(
    source: Source,
    rows: list[TextRow],
    left: Sequence[Name],
    above: Sequence[Name],
    notes: list[str],
) -> Reading:
    """Every entry other than 0 is an edge."""
    edges, has_weights = [], False
    for u, (line, cells) in zip(left, rows, strict=True):
        for v, cell in zip(above, cells, strict=False):
            if (entry := _entry(cell)) is None:
                raise source.error(line, f"expected a number in the matrix, found {quoted(cell)}")
            if entry and u == v:
                raise source.error(line, f"a self-loop at vertex {quoted(u)}")
            edges += [(u, v, {"weight": cell})] if entry else []
            has_weights |= entry not in (0, 1)
        source.caps.require(source.place, len(left), len(edges) // 2)
    notes = notes + [f"{source.place}: {ANY_ENTRY}"] * (has_weights and not source.wanted)
    return source.reading(edges, left, has_weights=has_weights, notes=notes, line=rows[0].line)


def _entry(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return _WORDS.get(cell.lower())
    return value if math.isfinite(value) else None
