"""Graphs as JSON objects: IBM's, pytket's, NetworkX's, or a plain dictionary of neighbours."""

from __future__ import annotations

import re
from typing import Any

from tokenswap.formats.graphs.lists import pairs_in
from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.literals import name_of
from tokenswap.formats.rows import Name
from tokenswap.problem.errors import InputError, quoted

_WRAPPERS = ("configuration", "architecture", "graph")


def document_of(source: Source) -> dict[Any, Any]:
    """The object that holds the graph, which a larger one may wrap."""
    if not isinstance(document := source.literal, dict):
        raise InputError(f"{source.place}: expected a JSON object")
    holds_graph = {"coupling_map", "links", "edges"}
    for key in () if holds_graph & document.keys() else _WRAPPERS:
        if isinstance(inner := document.get(key), dict) and holds_graph & inner.keys():
            return inner
    return document


def has_key(source: Source, *keys: str) -> bool:
    return isinstance(source.literal, dict) and any(key in document_of(source) for key in keys)


def _list(source: Source, *keys: str) -> list[Any]:
    document = document_of(source)
    key = next((key for key in keys if key in document), keys[0])
    if not isinstance(value := document.get(key, []), list | tuple):
        raise InputError(f"{source.place}: '{key}': expected a list, found {quoted(value)}")
    return list(value)


def read_backend(source: Source) -> Reading:
    """An IBM backend's configuration."""
    document, place = document_of(source), source.place
    if document.get("coupling_map") is None:
        raise InputError(f"{place}: no 'coupling_map'; if all qubits are coupled, use complete:N")
    edges, has_weights = pairs_in(document["coupling_map"], f"{place}: coupling_map")
    size = document.get("n_qubits", document.get("num_qubits", 0))
    if type(size) is not int or not 0 <= size < 1 << 62:
        raise InputError(f"{place}: expected a number of qubits, found {quoted(size)}")
    reading = source.reading(edges, range(size), has_weights=has_weights)
    for qubit in list(reading.graph)[size:] if size else ():
        raise InputError(f"{place}: coupling_map: {quoted(qubit)} is not one of the {size} qubits")
    return reading


def is_architecture(source: Source) -> bool:
    links = has_key(source, "links") and _list(source, "links")
    return bool(links and isinstance(links[0], dict) and "link" in links[0])


def read_architecture(source: Source) -> Reading:
    """pytket's. Nodes of one register are named by their index, and others like `grid[0, 1]`."""
    links, nodes = _list(source, "links"), _list(source, "nodes")
    try:
        ends = [node for u, v in (link["link"] for link in links) for node in (u, v)]
        units = [(str(register), [*map(int, index)]) for register, index in [*nodes, *ends]]
    except (TypeError, ValueError, LookupError, ArithmeticError):
        fault = 'expected links between nodes such as ["node", [0]]'
        raise InputError(
            f"{source.place}: not readable as a pytket architecture: {fault}"
        ) from None
    is_plain = all(register == units[0][0] and len(index) == 1 for register, index in units)
    names: list[Name] = [index[0] if is_plain else f"{reg}{index}" for reg, index in units]
    data = ({"weight": link.get("weight", 1)} for link in links)
    edges = zip(names[len(nodes) :: 2], names[len(nodes) + 1 :: 2], data, strict=True)
    has_weights = any(link.get("weight", 1) != 1 for link in links)
    return source.reading(edges, names[: len(nodes)], has_weights=has_weights)


def read_node_link(source: Source) -> Reading:
    """Lists of nodes and edges, or NetworkX's `adjacency_data`. Nodes without an id have places."""
    place, nodes = source.place, _list(source, "nodes", "vertices")
    if has_key(source, "start"):
        raise InputError(f"{place}: this is an instance, with tokens; give it without --graph")
    if not has_key(source, "edges", "links", "adjacency"):
        raise InputError(f"{place}: expected a list of 'edges' or 'links'")
    vertices = [
        name_of(node.get("id", node.get("name", at)) if isinstance(node, dict) else node, place)
        for at, node in enumerate(nodes)
    ]
    if len(known := set(vertices)) < len(vertices):
        raise InputError(f"{place}: two nodes have the same name")
    entries = _list(source, "edges", "links")
    if has_key(source, "adjacency"):
        try:
            lists = zip(vertices, _list(source, "adjacency"), strict=True)
            entries = [
                link | {"source": u, "target": link["id"]} for u, row in lists for link in row
            ]
        except (TypeError, ValueError, LookupError):
            raise InputError(f"{place}: 'adjacency': expected a list for each node") from None
    edges, has_weights = pairs_in(entries, place)
    strangers = [v for edge in edges for v in edge[:2] if known and v not in known]
    if strangers and all(isinstance(v, str) for v in vertices):
        by_place: dict[Name, Name] = dict(enumerate(vertices))
        if all(v in by_place for edge in edges for v in edge[:2]):
            edges, strangers = [(by_place[u], by_place[v], data) for u, v, data in edges], []
    for stranger in strangers:
        raise InputError(f"{place}: an edge ends at {quoted(stranger)}, which is not a node")
    return source.reading(edges, vertices, has_weights=has_weights)


def read_dictionary(source: Source) -> Reading:
    """From each vertex to its neighbours, as NetworkX's `to_dict_of_lists` or `_dicts` has it."""
    place, vertices, edges, has_weights = source.place, [], [], False
    for key, neighbours in document_of(source).items():
        if not isinstance(neighbours, list | tuple | set | dict):
            raise InputError(
                f"{place}: no graph is recognised in this object: {quoted(key)} is not a vertex "
                "with a list of neighbours, and there is no 'edges', 'links' or 'coupling_map'"
            )
        vertices.append(name_of(key, place))
        for v in neighbours:
            data = neighbours[v] if isinstance(neighbours, dict) else {}
            if isinstance(data, list) or (
                isinstance(data, str) and not re.search(r"^[\d.]+$", data)
            ):
                raise InputError(
                    f"{place}: no graph is recognised in this object: {quoted(data)} is not the "
                    f"data of an edge from {quoted(key)} to {quoted(v)}"
                )
            data = data if isinstance(data, dict) else {"weight": data}
            edges.append((vertices[-1], name_of(v, place), data))
        has_weights |= isinstance(neighbours, dict) and any(neighbours.values())
    kinds = {"tuple" if str(v).startswith("(") else type(v) for edge in edges for v in edge[:2]}
    if len(kinds) > 1 and not {edge[1] for edge in edges} & set(vertices):
        raise InputError(f"{place}: no graph is recognised in this object; call its list 'edges'")
    return source.reading(edges, vertices, has_weights=has_weights)
