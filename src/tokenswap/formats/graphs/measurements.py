"""Tell measurements, prose and other data from a graph. Most can be read as one, by accident."""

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
_WORDS = re.compile(r"[^\W\d_]{2,}(?:[ '-][^\W\d_]+)*[.,;:!?]?")
_COMMON = {"the", "of", "and", "to", "is", "in", "it", "that", "for", "this", "with", "are", "not"}
_FIELDS = {"qubits", "nodes", "vertices", "data", "values", "start", "tokens"}
# The columns that hold vertices, where not all do.
_VERTEX_COLUMNS = {"edge-list": slice(2), "counted": slice(2), "indexed": slice(1, 3)}


def suspicion_of(source: Source, reading: Reading, *, has_rows: bool) -> tuple[str, str] | None:
    """What else the file seems to be, and the sign of that."""
    if sign := _sign_of_measurements(source, reading, has_rows=has_rows):
        return "a table of measurements", sign
    if word := _word_of_prose(reading):
        return "prose", f"{quoted(word)} would be a vertex"
    if word := _key_of_a_record(reading):
        return "JSON of another kind", f"the key {quoted(word)} would be a vertex"
    return None


def _word_of_prose(reading: Reading) -> str | None:
    """In a list of neighbours, most vertices also begin a row."""
    graph, tails = reading.graph, set(reading.tails)
    words = [v for v in graph if isinstance(v, str) and _WORDS.fullmatch(v)]
    if reading.format not in ("adjlist", "neighbours") or 2 * len(words) <= len(graph):
        return None
    telling = [word for word in words if word in _COMMON or word[-1] in ".!?" or " " in word]
    is_scattered = 2 * len(tails) < len(graph) and not nx.is_connected(graph)
    return (telling or words)[0] if len(telling) > 1 or is_scattered else None


def _key_of_a_record(reading: Reading) -> str | None:
    """A record's keys are words, which occur nowhere among its values."""
    graph, keys = reading.graph, dict.fromkeys(reading.tails)
    if reading.format != "dictionary" or any(keys.keys() & graph[key].keys() for key in keys):
        return None
    words = [key for key in keys if isinstance(key, str) and re.fullmatch(r"[^\W\d]{4,}", key)]
    is_star = len(keys) == 1 and nx.is_connected(graph) and not keys.keys() & _FIELDS
    return words[0] if words and not is_star else None


def _sign_of_measurements(source: Source, reading: Reading, *, has_rows: bool) -> str | None:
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
