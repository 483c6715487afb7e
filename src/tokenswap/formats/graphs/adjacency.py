"""Lists of each vertex's neighbours, in their several layouts."""

from __future__ import annotations

import re
from collections.abc import Sequence

from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import Name, TextRow, name_in, uncommented_lines
from tokenswap.formats.tuples import masked, unmasked
from tokenswap.problem.errors import InputError, quoted

_Lists = dict[Name, list[Name]]


def read_adjacency_list(source: Source) -> Reading:
    """A vertex and then its neighbours on each row, as NetworkX's `write_adjlist` has them."""
    rows = [
        TextRow(at, _words(cells[0]) if len(cells) == 1 else cells) for at, cells in source.rows
    ]
    widths = {len(row.cells) for row in rows}
    if widths == {2} and not source.is_named:
        raise InputError(f"{source.place}: rows of two vertices are an edge list")
    lists, notes = _lists(source, rows), []
    unlisted = {v for neighbours in lists.values() for v in neighbours} - lists.keys()
    if not source.is_named:
        is_mixed = len({type(v) for v in [*lists, *unlisted]}) > 1
        if max(widths) < 2 or (unlisted and (max(widths) < 3 or is_mixed)):
            raise InputError(f"{source.place}: not an adjacency list, since vertices lack a row")
        if unlisted and len(widths) == 1:
            notes = [
                f"{source.place}, line {rows[0].line}: read as a vertex and its neighbours; "
                "if it is an edge and its data, give --graph-format edge-list"
            ]
    return _reading(source, lists, next((r for r in rows if len(r.cells) > 2), rows[0]).line, notes)


def read_neighbours(source: Source) -> Reading:
    """Lines of the form `vertex: neighbours`."""
    rows = []
    for line, text in enumerate(uncommented_lines(source.text), 1):
        if text := masked(text.split(" #")[0].strip().replace("{", "[").replace("}", "]")):
            head, colon, rest = text.partition(":")
            if not colon or ":" in rest or len(words := _words(head)) != 1:
                found = quoted(unmasked(text))
                raise source.error(line, f"expected 'vertex: neighbours', found {found}")
            rows.append(TextRow(line, words + _words(rest)))
    if not any(row.cells[1:] for row in rows):
        raise InputError(f"{source.place}: no vertex has a neighbour")
    return _reading(source, _lists(source, rows), rows[0].line)


def read_multiline(source: Source) -> Reading:
    """NetworkX's `write_multiline_adjlist`: a vertex and a count, then a row a neighbour."""
    rows, at, merged, has_weights = source.rows, 0, [], False
    while at < len(rows):
        line, cells = rows[at]
        count = name_in(cells[-1])
        if len(cells) != 2 or not isinstance(count, int) or not 0 <= count < len(rows) - at:
            raise source.error(line, "expected a vertex and the number of rows that belong to it")
        below = rows[at + 1 : at + 1 + count]
        for row in below:
            if row.cells[1:] and not row.cells[1].startswith("{") and not source.is_named:
                raise source.error(row.line, "expected one neighbour, and perhaps {its data}")
            has_weights |= row.cells[1:] not in ([], ["{}"])
        merged.append(TextRow(line, [cells[0], *(row.cells[0] for row in below)]))
        at += 1 + count
    if len(merged) == len(rows):
        raise InputError(f"{source.place}: no vertex has a neighbour")
    return _reading(source, _lists(source, merged), rows[0].line, has_weights=has_weights)


def read_metis(source: Source) -> Reading:
    """Below its line of counts: the neighbours of vertex 1, then those of 2, and so on."""
    lists = [[name_in(cell) for cell in row.cells] for row in source.rows]
    return read_by_position(source, lists, first=1)


def read_by_position(source: Source, neighbours: Sequence[list[Name]], first: int) -> Reading:
    """With no vertex named, only each edge's being listed from both ends shows the format."""
    lists: _Lists = dict(enumerate(neighbours, first))
    arcs = {(u, v) for u in lists for v in lists[u]}
    for u, v in arcs:
        if v not in lists or ((v, u) not in arcs and not source.is_named):
            raise InputError(f"{source.place}: {u} lists {quoted(v)}, which does not list it back")
    return _reading(source, lists, 1)


def _words(text: str) -> list[str]:
    words = re.findall(r""""([^"]+)"|'([^']+)'|([^\s,;\[\]{}]+(?:\[\d+\])?)""", masked(text))
    return [unmasked("".join(groups)) for groups in words]


def _lists(source: Source, rows: list[TextRow]) -> _Lists:
    lists: _Lists = {}
    for line, cells in rows:
        if not cells or not cells[0] or any(cell.startswith("{") for cell in cells):
            raise source.error(line, "expected a vertex and its neighbours")
        vertex, *neighbours = names = [name_in(cell) for cell in cells if cell]
        if vertex in neighbours:
            raise source.error(line, f"a self-loop at vertex {quoted(vertex)}")
        if not source.is_named and (vertex in lists or len(set(names)) < len(names)):
            raise source.error(line, "a vertex is listed twice")
        lists.setdefault(vertex, []).extend(neighbours)
    return lists


def _reading(
    source: Source, lists: _Lists, line: int, notes: Sequence[str] = (), has_weights: bool = False
) -> Reading:
    edges = ((u, v) for u, neighbours in lists.items() for v in neighbours)
    return source.reading(edges, lists, has_weights=has_weights, notes=notes, line=line)
