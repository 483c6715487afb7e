"""Moving one colour's tokens to its homes at the least cost in edges, ignoring all others."""

from __future__ import annotations

from collections import Counter, deque

from tokenswap.problem.puzzle import Puzzle


def is_quick_transport(puzzle: Puzzle, tokens: int) -> bool:
    return tokens * len(puzzle.edges) <= 500_000


def transport(
    puzzle: Puzzle, sources: list[int], sinks: list[int]
) -> tuple[list[int], Counter[tuple[int, int]]]:
    """Optimal heights and an optimal flow on arcs, by successive shortest paths."""
    flow: Counter[tuple[int, int]] = Counter()
    waiting = set(sinks) - set(sources)
    for source in sorted(set(sources) - set(sinks)):
        distance, previous = _residual_distances(puzzle, flow, [source])
        vertex = min((sink for sink in waiting if sink in distance), key=distance.__getitem__)
        waiting.remove(vertex)
        while vertex != source:
            before = previous[vertex]
            if flow[vertex, before]:
                flow[vertex, before] -= 1
            else:
                flow[before, vertex] += 1
            vertex = before
    distance, _ = _residual_distances(puzzle, flow, list(range(puzzle.size)))
    return [-distance[vertex] for vertex in range(puzzle.size)], +flow


def _residual_distances(
    puzzle: Puzzle, flow: Counter[tuple[int, int]], origins: list[int]
) -> tuple[dict[int, int], dict[int, int]]:
    """Bellman-Ford, where a step against the flow gives its edge's cost back."""
    distance, previous = dict.fromkeys(origins, 0), {}
    queue = deque(origins)
    while queue:
        u = queue.popleft()
        for v in puzzle.neighbours[u]:
            through = distance[u] + (-1 if flow.get((v, u)) else 1) * puzzle.cost_of(u, v)
            if v not in distance or through < distance[v]:
                distance[v], previous[v] = through, u
                queue.append(v)
    return distance, previous
