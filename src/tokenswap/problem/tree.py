"""Tree shortcuts, for code that has checked `Puzzle.is_tree`."""

from __future__ import annotations

from bisect import bisect_right
from functools import cached_property

from tokenswap.problem.puzzle import Puzzle


class RootedTree:
    """Rooted at vertex 0, with `order` a preorder."""

    def __init__(self, puzzle: Puzzle) -> None:
        self.parent = [-1] * puzzle.size
        self.order: list[int] = []
        stack, neighbours, parent = [0], puzzle.neighbours, self.parent
        while stack:
            u = stack.pop()
            self.order.append(u)
            for v in neighbours[u]:
                if v != parent[u]:
                    parent[v] = u
                    stack.append(v)

    @cached_property
    def _intervals(self) -> tuple[list[int], list[int], list[list[int]]]:
        """Each subtree's range in `order`, and where each vertex's children begin."""
        first, span = [0] * len(self.order), [1] * len(self.order)
        children: list[list[int]] = [[] for _ in self.order]
        for rank, vertex in enumerate(self.order):
            first[vertex] = rank
            if rank:
                children[self.parent[vertex]].append(rank)
        for vertex in reversed(self.order[1:]):
            span[self.parent[vertex]] += span[vertex]
        return first, span, children

    @cached_property
    def _depth(self) -> list[int]:
        depth = [0] * len(self.order)
        for vertex in self.order[1:]:
            depth[vertex] = depth[self.parent[vertex]] + 1
        return depth

    def subtree(self, vertex: int) -> slice:
        """Its part of `order`."""
        first, span, _ = self._intervals
        return slice(first[vertex], first[vertex] + span[vertex])

    def path(self, u: int, v: int) -> list[int]:
        """Its vertices, from u to v."""
        up, down, depth = [u], [v], self._depth
        while up[-1] != down[-1]:
            deeper = up if depth[up[-1]] > depth[down[-1]] else down
            deeper.append(self.parent[deeper[-1]])
        return up + down[-2::-1]

    def toward(self, vertex: int, goal: int) -> int:
        """The next vertex on the way to `goal`, or `vertex` itself once there."""
        if vertex == goal:
            return vertex
        first, span, children = self._intervals
        rank = first[goal]
        if not 0 < rank - first[vertex] < span[vertex]:
            return self.parent[vertex]
        below = children[vertex]
        return self.order[below[bisect_right(below, rank) - 1]]
