"""Shortest paths and cheapest transports on a connected puzzle, for the kind `distance`."""

from __future__ import annotations

import heapq
from collections import Counter
from functools import cached_property

from tokenswap.problem.puzzle import Edge, Puzzle
from tokenswap.problem.tree import RootedTree


class DistanceRows:
    def __init__(self, puzzle: Puzzle) -> None:
        self._puzzle = puzzle

    @cached_property
    def _tree(self) -> tuple[RootedTree, list[int]]:
        return RootedTree(self._puzzle), self._puzzle.lengths_from([0])

    def between(self, u: int, v: int) -> int:
        """It looks no farther than it must, since on a large graph most tokens may be near home."""
        if not self._puzzle.is_tree:
            return self._by_levels(u, v) if self._puzzle.is_even else self._by_dijkstra(u, v)
        tree, depth = self._tree
        both = depth[u] + depth[v]
        while u != v:
            u, v = (tree.parent[u], v) if depth[u] > depth[v] else (u, tree.parent[v])
        return both - 2 * depth[u]

    def _by_levels(self, u: int, v: int) -> int:
        """Breadth first from both ends. Each side has its last two levels."""
        neighbours, steps = self._puzzle.neighbours, 0
        near, far = ({u}, set[int]()), ({v}, set[int]())
        while near[0].isdisjoint(far[0]):
            level, before = near
            onward = {w for x in level for w in neighbours[x]} - level - before
            near, far, steps = far, (onward, level), steps + 1
        return steps

    def _by_dijkstra(self, u: int, v: int) -> int:
        puzzle, heap, done = self._puzzle, [(0, u)], set[int]()
        while heap[0][1] != v:
            length, x = heapq.heappop(heap)
            for w in puzzle.neighbours[x] if x not in done else ():
                if w not in done:
                    heapq.heappush(heap, (length + puzzle.cost_of(x, w), w))
            done.add(x)
        return heap[0][0]

    def flow_on_tree(self, sources: list[int], sinks: list[int]) -> int:
        """Each edge is crossed by the tokens that are too many on one side of it."""
        (tree, depth), surplus, total = self._tree, _surplus(self._puzzle, sources, sinks), 0
        for vertex in reversed(tree.order[1:]):
            parent = tree.parent[vertex]
            total += abs(surplus[vertex]) * (depth[vertex] - depth[parent])
            surplus[parent] += surplus[vertex]
        return total


def _surplus(puzzle: Puzzle, sources: list[int], sinks: list[int]) -> list[int]:
    surplus = [0] * puzzle.size
    for source, sink in zip(sources, sinks, strict=True):
        surplus[source] += 1
        surplus[sink] -= 1
    return surplus


def best_heights(puzzle: Puzzle, sources: list[int], sinks: list[int]) -> list[int]:
    """The duals of a cheapest flow, by the primal-dual method. Whoever uses them tests them."""
    surplus, height, flow = _surplus(puzzle, sources, sinks), [0] * puzzle.size, Counter[Edge]()
    while origins := [v for v in sources if surplus[v] > 0]:
        heap, done = [(0, v) for v in origins], set[int]()
        lower = list(height)
        while heap:
            far, u = heapq.heappop(heap)
            if u not in done:
                done.add(u)
                lower[u] -= far
                for v in puzzle.neighbours[u]:
                    cost = puzzle.cost_of(u, v) * (-1 if flow.get((v, u)) else 1)
                    if v not in done:
                        heapq.heappush(heap, (far + cost - height[u] + height[v], v))
        height, stuck = lower, set[int]()
        for origin in origins:
            _augment(puzzle, height, flow, surplus, origin, stuck)
    return height


def _augment(
    puzzle: Puzzle, height: list[int], flow: Counter[Edge], surplus: list[int], origin: int,
    stuck: set[int],
) -> None:  # fmt: skip
    """Send one token along arcs without reduced cost. No free home is beyond a `stuck` vertex."""
    previous, queue = {origin: origin}, [origin]
    for u in queue:
        if surplus[u] < 0:
            surplus[u], surplus[origin] = 0, 0
            while u != origin:
                v, u = u, previous[u]
                flow.update({(v, u): -1} if flow.get((v, u)) else {(u, v): 1})
            return
        for v in puzzle.neighbours[u]:
            is_new = v not in previous and v not in stuck
            if is_new and (flow.get((v, u)) or height[u] - height[v] == puzzle.cost_of(u, v)):
                previous[v] = u
                queue.append(v)
    stuck.update(queue)
