"""What it costs for a token to pass those ahead of it on a tree; see the lemma `overtaking`."""

from __future__ import annotations

import operator

import numpy as np

from tokenswap.checker.allowance import charge
from tokenswap.problem.arrays import Array, Ints
from tokenswap.problem.puzzle import Edge, Puzzle
from tokenswap.problem.tree import RootedTree

MOST_CELLS = 40_000_000  # vertices x colours
_CELL_SIZE = 40  # bytes


class TreeFlows:
    """Each colour's flow over each arc of a tree with equal edges. `base` is the distance bound."""

    def __init__(self, puzzle: Puzzle) -> None:
        charge(_CELL_SIZE * puzzle.size * puzzle.colours)
        self.puzzle, self.tree = puzzle, RootedTree(puzzle)
        self.start, self.target = np.array([puzzle.start, puzzle.target], np.int64)
        self._parent, self._order = np.array([self.tree.parent, self.tree.order], np.int64)
        ranks = np.arange(1, puzzle.size + 1, dtype=np.int64)
        wanting = np.zeros((puzzle.size + 1, puzzle.colours), np.int64)
        wanting[ranks, self.target[self._order]] += 1
        wanting[ranks, self.start[self._order]] -= 1
        wanting.cumsum(axis=0, out=wanting)
        spans = map(self.tree.subtree, range(puzzle.size))
        first, end = np.array([(own.start, own.stop) for own in spans], np.int64).T
        self._down: Ints = wanting[end] - wanting[first]  # into each vertex, from its parent
        self.base = sum(map(operator.mul, puzzle.weights, np.abs(self._down).sum(axis=0).tolist()))

    def over(self, arcs: list[Edge]) -> Ints:
        """`[arc, colour]`: how many more must cross that way than the other."""
        tails, heads = np.array(arcs, np.int64).reshape(-1, 2).T
        is_down = self._parent[heads] == tails
        return self._down[np.where(is_down, heads, tails)] * np.where(is_down, 1, -1)[:, None]

    def beyond(self, u: int, v: int) -> Array:
        """For each vertex, whether it is on v's side of the edge from u."""
        is_down = self._parent[v] == u
        is_below = np.zeros(self.puzzle.size, bool)
        is_below[self._order[self.tree.subtree(v if is_down else u)]] = True
        return is_below if is_down else ~is_below

    def ends_of_flow(self, colours: list[int]) -> list[int]:
        """The vertices of the edges over which one of these colours must cross."""
        lower = np.flatnonzero(self._down[:, colours].any(axis=1))
        return [*lower.tolist(), *self._parent[lower].tolist()]

    def overtaking(self, path: list[int]) -> int:
        """The least cost above `base`, if a token starts behind the path and ends beyond it."""
        puzzle, places, arcs = self.puzzle, [len(path) - 1], [(path[-1], path[-2])]
        for place in range(1, len(path) - 1):
            others = [v for v in puzzle.neighbours[path[place]] if v != path[place + 1]]
            places += [place] * len(others)
            arcs += [(path[place], v) for v in others]
        # For each colour, the last place from which it can step back or aside without waste.
        last_exit = ((self.over(arcs) > 0) * np.array(places, np.int64)[:, None]).max(axis=0)
        ahead = self.start[path[1:-1]]
        ahead = ahead[np.arange(1, len(path) - 1, dtype=np.int64) > last_exit[ahead]]
        room = np.bincount(self.target[self.beyond(*path[-2:])], minlength=puzzle.colours)
        wasted = np.maximum(0, np.bincount(ahead, minlength=puzzle.colours) - room)
        return int(2 * sum(map(operator.mul, puzzle.weights, wasted.tolist())))
