"""A JSON or Python list of lists: pairs, a matrix, or each vertex's neighbours."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from tokenswap.formats.graphs.adjacency import read_by_position
from tokenswap.formats.graphs.matrix import matrix_reading
from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.literals import name_of
from tokenswap.formats.rows import Name, TextRow
from tokenswap.problem.errors import InputError, quoted

_NOT_DATA = ("source", "target", "id", "key")


def read_pairs(source: Source) -> Reading:
    if not source.literal:
        raise InputError(f"{source.place}: the list of edges is empty")
    edges, has_weights = pairs_in(source.literal, source.place)
    return source.reading(edges, has_weights=has_weights)


def pairs_in(entries: Any, place: str) -> tuple[list[tuple[Name, Name, dict[Any, Any]]], bool]:
    """The edges, each [u, v], [u, v, data] or {"source": u, "target": v}; and if any has data."""
    if not isinstance(entries, list | tuple):
        raise InputError(f"{place}: expected a list of edges, found {quoted(entries)}")
    edges, has_data = [], False
    for at, entry in enumerate(entries, 1):
        where, pair = f"{place}, entry {at}", entry
        if isinstance(entry, dict) and {"source", "target"} <= entry.keys():
            pair = entry["source"], entry["target"], entry.get("weight", {})
        if not isinstance(pair, list | tuple) or not (
            len(pair) == 2 or (len(pair) == 3 and isinstance(pair[2], dict | int | float | Decimal))
        ):
            raise InputError(f"{where}: expected a pair of vertices, found {quoted(entry)}")
        data = entry if isinstance(entry, dict) else pair[2] if len(pair) == 3 else {}
        data = data if isinstance(data, dict) else {"weight": data}
        data = {key: value for key, value in data.items() if key not in _NOT_DATA}
        edges.append((name_of(pair[0], where), name_of(pair[1], where), data))
        has_data |= len(pair) == 3 and pair[2] != {}
    return edges, has_data


def read_nested_matrix(source: Source) -> Reading:
    lists = _lists(source)
    if any(len(row) != len(lists) for row in lists):
        raise InputError(f"{source.place}: expected a square matrix")
    rows = [TextRow(at, [quoted(entry) for entry in row]) for at, row in enumerate(lists, 1)]
    return matrix_reading(source, rows, range(len(rows)), range(len(rows)), [])


def read_nested_neighbours(source: Source) -> Reading:
    lists = [[name_of(v, source.place) for v in row] for row in _lists(source)]
    return read_by_position(source, lists, first=0)


def _lists(source: Source) -> list[Any]:
    if not source.literal or not all(isinstance(row, list | tuple) for row in source.literal):
        raise InputError(f"{source.place}: expected a list of lists")
    return list(source.literal)
