"""Give every token a destination, at the least total distance.

This is a heuristic choice: colours and weights separate only on paths and stars.
"""

from __future__ import annotations

from collections.abc import Iterator

from tokenswap.algorithms.flow import cheapest_flow
from tokenswap.problem.puzzle import Edge, Puzzle
from tokenswap.problem.tree import RootedTree

_MOST_ARCS = 20_000_000  # in all the colours' flows: under a minute

# For each colour, unmatched tokens (as their vertex) or unmatched homes (as ~vertex).
_Waiting = dict[int, list[int]]


def destinations(puzzle: Puzzle) -> list[int]:
    """For each vertex of a connected puzzle, where its token should go."""
    homes = puzzle.places(puzzle.target)
    if puzzle.is_distinct:
        return [homes[colour][0] for colour in puzzle.start]
    if puzzle.is_tree:
        return _on_tree(puzzle)
    if sum(count > 1 for count in puzzle.counts) * len(puzzle.edges) > _MOST_ARCS:
        return _on_tree(spanning_tree(puzzle))
    destination = list(range(puzzle.size))
    for sources, sinks in zip(puzzle.places(puzzle.start), homes, strict=True):
        for source, sink in matched(puzzle, sources, sinks):
            destination[source] = sink
    return destination


def matched(puzzle: Puzzle, sources: list[int], sinks: list[int]) -> Iterator[Edge]:
    """Each of one colour's tokens that has to move, with its destination."""
    if len(sinks) == 1:
        yield sources[0], sinks[0]
        return
    flow, waiting = cheapest_flow(puzzle, sources, sinks), set(sinks) - set(sources)
    for source in sorted(set(sources) - set(sinks)):
        vertex = source
        while vertex not in waiting:
            onward = next(v for v in puzzle.neighbours[vertex] if flow[vertex, v])
            flow[vertex, onward] -= 1
            vertex = onward
        waiting.remove(vertex)
        yield source, vertex


def spanning_tree(puzzle: Puzzle) -> Puzzle:
    depth = puzzle.distances_from([0])
    edges = tuple(
        (next(u for u in puzzle.neighbours[v] if depth[u] < depth[v]), v)
        for v in range(1, puzzle.size)
    )
    return puzzle.with_edges(edges)


def _on_tree(puzzle: Puzzle) -> list[int]:
    """Match within each subtree as far as possible, merging small into large."""
    tree, destination = RootedTree(puzzle), list(range(puzzle.size))
    waiting: dict[int, _Waiting] = {}

    def merged(big: _Waiting, small: _Waiting) -> _Waiting:
        if len(big) < len(small):
            big, small = small, big
        for colour, few in small.items():
            many = big.pop(colour, [])
            if len(many) < len(few):
                many, few = few, many
            while few and (few[-1] < 0) != (many[-1] < 0):
                home, token = sorted((few.pop(), many.pop()))
                destination[token] = ~home
            many += few
            if many:
                big[colour] = many
        return big

    for vertex in reversed(tree.order):
        here = waiting.pop(vertex, {})
        if puzzle.start[vertex] != puzzle.target[vertex]:
            here = merged(here, {puzzle.start[vertex]: [vertex], puzzle.target[vertex]: [~vertex]})
        waiting[tree.parent[vertex]] = merged(here, waiting.get(tree.parent[vertex], {}))
    return destination
