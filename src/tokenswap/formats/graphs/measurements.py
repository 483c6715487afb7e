"""Tell a table of measurements from a graph. Most tables can be read as one, by accident."""

from __future__ import annotations

import re

import networkx as nx

from tokenswap.formats.graphs.edge_list import names_both_ends
from tokenswap.formats.graphs.matrix import ANY_ENTRY
from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import TextRow, name_in
from tokenswap.problem.errors import quoted

_VALUE = re.compile(
    r"[-+]?(?:\d*+[.,]\d++(?:e[-+]?\d++)?|\d++e[-+]\d++)\s?[^\W\d]{0,3}%?"  # 0.02, 1e-3, 4.9 GHz
    r"|\d++\s?(?:%|[nuµm]s|[kmg]hz)|\d{4}-\d\d-\d\d.*|\d\d?:\d\d(?::\d\d)?",
    re.IGNORECASE,
)
_QUANTITY = re.compile(
    r"(?<![a-z\d])(?:t1|t2|errors?|fidelity|freq|frequency|anharmonicity|readout|time|timestamp"
    r"|date|duration|seconds|temp|temperature|rate|counts?|shots|value|score|mean|prob|probability"
    r"|cost|price|size|height|width|length|weight|energy|voltage|latency)(?![a-z\d])"
    r"|[(\[](?:[nuµm]?s|[kmg]?hz|%)[)\]]",
    re.IGNORECASE,
)
# The columns that hold vertices, where not all do.
_VERTEX_COLUMNS = {"edge-list": slice(2), "counted": slice(2), "indexed": slice(1, 3)}


def sign_of_measurements(source: Source, reading: Reading, *, has_rows: bool) -> str | None:
    """What suggests that the file is no graph, if anything does."""
    rows = source.rows if has_rows else []
    if reading.format in _VERTEX_COLUMNS and any(names_both_ends(row.cells) for row in rows[:10]):
        return None
    if title := _quantity_above_vertices(rows, reading):
        return f"its vertices would come from the column {quoted(title)}"
    graph, tails = reading.graph, set(reading.tails)
    size, parts = len(graph), nx.number_connected_components(graph)
    if any(note.endswith(ANY_ENTRY) for note in reading.notes):
        is_full = size > 3 and 2 * graph.number_of_edges() == size * (size - 1)
        return "every entry would be an edge, whatever its value" if is_full else None
    values = [v for v in graph if isinstance(v, str) and _VALUE.fullmatch(v)]
    if values and (parts > 1 or not any(tails.intersection(graph[v]) for v in tails & {*values})):
        return f"{quoted(values[0])} would be a vertex"
    numbers = [v for v in graph if isinstance(v, int)]
    if not numbers or (len(numbers) == size and max(numbers) - min(numbers) < 2 * size):
        return None
    is_apart = len(tails) > 2 and not any(tails.intersection(graph[v]) for v in tails)
    is_keyed = is_apart and len(tails) == len(reading.tails) and _count_up(tails)
    if (is_keyed and (parts > 1 or any(row.cells[2:] for row in rows))) or (
        parts > 2 and 2 * parts > len(tails)
    ):
        return "its rows would have next to no vertex in common"
    return None


def _quantity_above_vertices(rows: list[TextRow], reading: Reading) -> str | None:
    """A title is a word that no other row has. That of a whole table stands alone in its row."""
    if reading.format.endswith("matrix") or reading.format == "neighbours":
        return None
    for at, (_, cells) in enumerate(rows[:10]):
        if any(isinstance(name_in(cell), int) or _VALUE.fullmatch(cell) for cell in cells):
            break
        below = rows[at + 1 :]
        if len(cells) < 2 or not below or len(cells) < len(below[0].cells) - 1:
            continue
        titles = cells[_VERTEX_COLUMNS.get(reading.format, slice(None))]
        is_header = len(cells) <= max(len(row.cells) for row in below)
        for title in filter(_QUANTITY.search, titles[:20] if is_header else ()):
            if not any(other in row.cells for other in filter(None, titles[:20]) for row in below):
                return title
    return None


def _count_up(names: set[str | int]) -> bool:
    """Like 0, 1, 2 or Q0, Q1, Q2."""
    endings = [re.fullmatch(r"\D*(\d{1,9})", str(name)) for name in names]
    numbers = {int(ending[1]) for ending in endings if ending}
    return len(numbers) == len(names) == max(numbers) - min(numbers) + 1
