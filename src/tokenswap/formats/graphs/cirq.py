"""Cirq's JSON for devices, topologies and pairs of qubits. Qubits are named as Cirq prints them."""

from __future__ import annotations

import itertools
from typing import Any

from tokenswap.formats.graphs.couplers import expecting, inside
from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import Name
from tokenswap.problem.errors import InputError, quoted


def is_cirq(source: Source) -> bool:
    value = source.literal
    for _ in range(2):
        value = value[0] if isinstance(value, list) and value else value
    return "cirq_type" in inside(value)


def _name(qubit: Any) -> Name:
    """Qubits on a line are numbered."""
    if "row" in qubit:
        return f"q({int(qubit['row'])}, {int(qubit['col'])})"
    if qubit["cirq_type"] in ("LineQubit", "LineQid"):
        return int(qubit["x"])
    if "name" not in qubit:
        raise ValueError(f"a qubit of type {quoted(qubit['cirq_type'])} is not known")
    return str(qubit["name"])


def read_cirq(source: Source) -> Reading:
    with expecting(source, "Cirq's JSON"):
        pairs, qubits = source.literal, list[Any]()
        if isinstance(pairs, dict):
            document = inside(pairs, "metadata")
            if document["cirq_type"] in ("LineTopology", "TiltedSquareLattice"):
                return _topology(source, document)
            qubits = document.get("all_qubits") or document.get("qubits") or []
            if (graph := document.get("nx_graph")) is not None:
                links = graph["links"] if "links" in graph else graph["edges"]
                pairs = [(link["source"], link["target"]) for link in links]
            elif (pairs := document.get("qubit_pairs")) is None:
                kind = quoted(document["cirq_type"])
                raise InputError(f"{source.place}: Cirq's {kind} does not list its couplers")
        qubits = qubits or sorted((q for pair in pairs for q in pair), key=_position)
        edges = [(_name(u), _name(v)) for u, v in pairs]
        return source.reading(edges, dict.fromkeys(map(_name, qubits)))


def _position(qubit: Any) -> tuple[int, int]:
    return qubit.get("row", qubit.get("x", 0)), qubit.get("col", 0)


def _topology(source: Source, document: dict[str, Any]) -> Reading:
    if document["cirq_type"] == "LineTopology":
        source.caps.require(source.place, size := int(document["n_nodes"]))
        return source.reading(itertools.pairwise(range(size)), range(size))
    width, height = int(document["width"]), int(document["height"])
    source.caps.require(source.place, max(width, height, width * height // 2), width * height)
    # The black squares of a board, turned by 45 degrees.
    squares = itertools.product(range(width + 1), range(height + 1))
    nodes = {((x + y) // 2, (x - y) // 2) for x, y in squares if (x + y) % 2 == 0}
    beside = (((r, c), other) for r, c in sorted(nodes) for other in ((r + 1, c), (r, c + 1)))
    edges = ((str(node), str(other)) for node, other in beside if other in nodes)
    return source.reading(edges, [*map(str, sorted(nodes))])
