"""The cases that are one step simpler than a counterexample, and still in its class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from tokenswap.studies.cases import Specimen
from tokenswap.studies.graph_classes import GraphClass


def simpler(case: Specimen, graphs: GraphClass, *, may_renumber: bool) -> Iterator[Specimen]:
    """Without a leaf, with a lower weight or cost, or with one more token at home."""
    degree = Counter(vertex for edge in case.edges for vertex in edge)
    for leaf in [vertex for vertex in degree if degree[vertex] == 1 and len(case.edges) > 1]:
        edges = list((smaller := _without(_homed(case, leaf), leaf)).edges)
        is_as_listed = edges in (graphs.members(len(degree) - 1) or ())
        if is_as_listed or (may_renumber and graphs.accepts(edges)):
            yield smaller
    yield from (case._replace(weights=lower) for lower in _lowered(case.weights or ()))
    yield from (case._replace(costs=lower) for lower in _lowered(case.costs or ()))
    yield from (_homed(case, v) for v in degree if case.start[v] != case.target[v])


def _lowered(values: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    for at, value in enumerate(values):
        for lower in sorted({1, value // 2, value - 1} - {0, value}):
            yield (*values[:at], lower, *values[at + 1 :])


def _homed(case: Specimen, vertex: int) -> Specimen:
    tokens, target = list(case.start), case.target
    if tokens[vertex] != target[vertex]:
        other = next(v for v, c in enumerate(tokens) if c == target[vertex] != target[v])
        tokens[vertex], tokens[other] = tokens[other], tokens[vertex]
    return case._replace(start=tuple(tokens))


def _without(case: Specimen, leaf: int) -> Specimen:
    kept = [e for e, edge in enumerate(case.edges) if leaf not in edge]
    edges = tuple((u - (u > leaf), v - (v > leaf)) for u, v in map(case.edges.__getitem__, kept))
    start, target = (end[:leaf] + end[leaf + 1 :] for end in (case.start, case.target))
    costs = case.costs and tuple(case.costs[e] for e in kept)
    return Specimen(edges, start, target, case.weights, costs)
