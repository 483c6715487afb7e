"""Any layout of rows below a line or two that count the vertices and the edges."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import TextRow, name_in


def read_counted(read_rest: Callable[[Source], Reading], source: Source) -> Reading:
    """The counts must be those of the rest, where an edge may be listed from both its ends."""
    rows = source.rows
    top = next((at for at, row in enumerate(rows[:10]) if _counts(row)), 0)
    counts, used = _counts(rows[top]), top + 1
    if len(counts) == 1 and len(rows) > used and len(_counts(rows[used])) == 1:
        counts, used = counts + _counts(rows[used]), used + 1
    if len(counts) == 3 and counts[0] == counts[1]:  # Matrix Market's rows, columns and entries
        del counts[0]
    line, listed = rows[top].line, len(rows) - used
    # Most edge lists end here, without being read a second time.
    if not 0 < len(counts) < 3 or not listed or (counts[1:] and 4 * max(counts) < listed):
        raise source.error(line, "expected the numbers of vertices and of edges")
    rest = read_rest(source.without_rows(used))
    graph, edges = rest.graph, rest.graph.number_of_edges()
    if len(counts) == 1:
        is_edge_count = counts[0] != len(graph) and counts[0] == listed == edges
        sizes = [len(graph) if is_edge_count else counts[0]]
    else:
        sizes = [counts[0]] * (counts[1] in (edges, 2 * edges, listed))
        sizes += [counts[1]] * (counts == [edges, len(graph)])
    notes = [f"{source.place}, line {row.line}: skipped as a title" for row in rows[:top]]
    notes += [f"{source.place}, line {line}: read as counts, not as an edge", *rest.notes]
    for size in sizes:
        numbers = range(size) if 0 in graph else range(1, size + 1)
        has_room = all(type(v) is int and v in numbers for v in graph)
        if size == len(graph) or (has_room and (size <= 2 * len(graph) or source.is_named)):
            vertices = graph if size == len(graph) else numbers
            chosen = replace(source, wanted=source.wanted and replace(source.wanted, name=None))
            reading = chosen.reading(graph.edges(data=True), vertices, notes=notes, line=line)
            return replace(reading, tails=rest.tails)
    found = f"{len(graph)} vertices and {edges} edges"
    raise source.error(line, f"the counts do not match the {found} that follow")


def _counts(row: TextRow) -> list[int]:
    numbers = [name for name in map(name_in, row.cells) if isinstance(name, int) and name >= 0]
    return numbers if len(numbers) == len(row.cells) else []
