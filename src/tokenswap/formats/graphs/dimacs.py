"""DIMACS: a line `p edge N M`, then a line `e U V` for each edge."""

from __future__ import annotations

import re

import networkx as nx

from tokenswap.formats.graphs.source import ListedEdge, Reading, Source
from tokenswap.problem.errors import InputError, quoted


def is_dimacs(source: Source) -> bool:
    return bool(re.search(r"(?im)^[ \t]*p\s+\w+\s+\d+\s+\d+\s*$", source.text))


def read_dimacs(source: Source) -> Reading:
    text, place = source.text, source.place
    graph, promised, listed, has_weights = nx.Graph(), None, 0, False
    described = list[ListedEdge]()
    for number, line in enumerate(text.split("\n"), 1):
        words = line.lower().split()
        if (
            not words
            or words[0].startswith(("c", "#", "%"))
            or (promised is None and words[0] != "p")
        ):
            continue
        sizes = words[2:] if words[0] == "p" else words[words[0] in ("e", "a") :][:2]
        if len(sizes) != 2 or not all(size.isdecimal() and len(size) < 10 for size in sizes):
            raise InputError(f"{place}, line {number}: expected 'e U V', found {quoted(line)}")
        u, v = map(int, sizes)
        if promised is None:
            source.caps.require(f"{place}, line {number}", u, v // 2)  # edges may count both ways
            promised = u, v
        else:
            graph.add_edge(u, v, line=number)
            extra = words[2 + (words[0] in ("e", "a")) :]
            described += [(u, v, {"weight": extra[0]} if extra else {})] * bool(source.wanted)
            source.caps.require(f"{place}, line {number}", len(graph), (listed := listed + 1) // 2)
            has_weights |= bool(extra)
    size, edges = promised or (0, 0)
    vertices = range(size) if 0 in graph else range(1, size + 1)
    for u, v, number in graph.edges(data="line"):
        if u not in vertices or v not in vertices:
            raise InputError(f"{place}, line {number}: the 'p' line allows only {size} vertices")
    if edges not in (listed, 2 * listed, graph.number_of_edges()):
        raise InputError(f"{place}: the 'p' line promises {edges} edges, and {listed} follow")
    return source.reading(described or graph.edges, vertices, has_weights=has_weights)
