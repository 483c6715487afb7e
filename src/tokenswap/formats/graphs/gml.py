"""GML, through NetworkX."""

from __future__ import annotations

import re

import networkx as nx

from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.literals import name_of
from tokenswap.problem.errors import InputError

_OPENING = re.compile(r"(?m)^[ \t]*graph\s*\[")


def is_gml(source: Source) -> bool:
    return bool(_OPENING.search(source.text))


def read_gml(source: Source) -> Reading:
    """Labels are the names if every node has its own; otherwise the ids are."""
    place = source.place
    # NetworkX refuses a repeated edge unless the file calls itself a multigraph.
    text = re.sub(r"(?m)^[ \t]*multigraph\s+\d", "", source.text)
    try:
        graph = nx.parse_gml(_OPENING.sub("graph [ multigraph 1 ", text, 1), label=None)
    except (nx.NetworkXError, ValueError, TypeError, LookupError, AttributeError) as error:
        raise InputError(f"{place}: not readable as GML: {error}") from None
    except RecursionError:
        raise InputError(f"{place}: the GML is nested too deeply") from None
    labels = {v: label for v, label in graph.nodes(data="label") if label not in (None, "")}
    names, notes = {v: name_of(label, place) for v, label in labels.items()}, []
    if len(set(names.values())) < len(graph):
        names = {vertex: name_of(vertex, place) for vertex in graph}
        notes = [f"{place}: labels are missing or repeated, so ids are the names"] * bool(labels)
    has_weights = any({"weight", "value"} & set(data) for _, _, data in graph.edges(data=True))
    edges = ((names[u], names[v], data) for u, v, data in graph.edges(data=True))
    return source.reading(edges, names.values(), has_weights=has_weights, notes=notes)
