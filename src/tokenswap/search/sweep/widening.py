"""Exact search for any colours and weights: sweep everything within a reduced cost.

A schedule's reduced costs are never negative, and add up to `scale` times its cost less
the table's height. So a cheap schedule passes only arrangements of small reduced cost.

Swaps inside a chain are put off until a token has to leave it. The order in which tokens
enter and leave a chain fixes which pairs must pass each other there, and putting it off
makes exactly those swaps. Long runs of one colour then no longer interleave.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tokenswap.problem.chains import pieces, ways
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.arrays import Ints
from tokenswap.runtime.run import Run
from tokenswap.search.sweep import widening_kernel
from tokenswap.search.sweep.course import Course
from tokenswap.search.sweep.widening_kernel import BEST_COST, BEST_NODE, MOVES_PER_WAY, NEXT_PHASE
from tokenswap.states.packed import Packed, Store
from tokenswap.states.store_kernel import NEVER, PENDING, WORDS

_SLICE = 20_000  # expansions between looks at the limits
_SLICES_PER_QUOTA = 8  # so that a small quota is not overrun by much
# The radius moves in strides that multiply the nodes by about this much. Shorter ones repeat
# work, and longer ones leave a stopped sweep with a weaker bound.
_SLOW_GROWTH, _FAST_GROWTH = 2, 5
_FIRST_STRIDES = 4  # to reach the bound already proved


def _rows(lists: Sequence[Sequence[int]]) -> Ints:
    rows = np.zeros((len(lists), 1 + max(map(len, lists))), np.int64)
    for row, vertices in zip(rows, lists, strict=True):
        row[: 1 + len(vertices)] = len(vertices), *vertices
    return rows


class Sweep(Store):
    """No schedule on its course costs less than `bound`, which `on_bound` gets as it rises."""

    def __init__(
        self, run: Run, course: Course, on_bound: Callable[[int], None] = lambda bound: None
    ) -> None:
        puzzle, phases = course.puzzle, len(course.tables)
        super().__init__(Packed(puzzle, spare_words=int(phases > 1)), run.limits)
        self.run, self.course, self._on_bound = run, course, on_bound
        self._scale, self._height = course.scale, course.height()
        self.bound = -(-self._height // self._scale)
        self._ways, self._pieces = ways(puzzle, course.hubs), pieces(puzzle, course.hubs)
        edge_of = np.full((phases, puzzle.size, puzzle.size), -1, np.int64)
        number = {edge: at for at, edge in enumerate(puzzle.edges)}
        for phase, edges in enumerate(course.edges):
            for u, v in edges:
                edge_of[phase, u, v] = edge_of[phase, v, u] = number[u, v]
        prices = [self.packed.prices(replace(t, scale=self._scale)) for t in course.tables]
        self._arguments = (
            self.packed.layout, np.stack(prices), _rises(course),
            _rows([*self._ways, range(puzzle.size)]), _rows(self._pieces), edge_of,
            np.array(puzzle.target),
        )  # fmt: skip
        self._best = np.array([NEVER, -1])
        self.nodes[0, PENDING] = self._covered = -1
        self._count_covered = 1
        self._stride = max(1, (run.bound * self._scale - self._height) // _FIRST_STRIDES)

    def widen(self, quota: float) -> None:
        """Raise the radius until it covers the budget, or more than `quota` nodes are held.

        A later call goes on from there.
        """
        run, scale, height = self.run, self._scale, self._height
        stride = self._stride
        while self.bound <= run.budget and not run.finished():
            least = int(self.nodes[: self.count, PENDING].min())
            radius = min(max(self._covered + stride, least), run.budget * scale - height)
            if not self._grow(radius, quota):
                return
            self.bound = min(run.cost, (radius + height) // scale + 1)
            self._on_bound(self.bound)
            growth = self.count / self._count_covered
            if growth < _SLOW_GROWTH:
                stride *= 2
            elif growth > _FAST_GROWTH:
                stride = max(1, stride // 2)
            self._covered, self._count_covered, self._stride = radius, self.count, stride

    def _grow(self, radius: int, quota: float) -> bool:
        node, again, scratch = 0, NEVER, self.packed.scratch()
        while node < self.count:
            if self.count > quota or self.run.finished() or not self.make_room():
                return False
            best = self._best[BEST_COST]
            self.count, node, reopened = widening_kernel.grow(
                *self._arguments, self.nodes, self.slots, self.count, node,
                int(min(_SLICE, quota / _SLICES_PER_QUOTA + 1)), radius, self._best, *scratch,
            )  # fmt: skip
            if self._best[BEST_COST] < best:
                self._offer(self._best[BEST_NODE])
            again = min(again, reopened)
            if node == self.count:
                node, again = again, NEVER
        return True

    def _offer(self, node: int) -> None:
        puzzle, swaps = self.packed.puzzle, [Swaps()]
        colours = list(puzzle.start)

        def pull(line: list[int], depth: int) -> None:
            for at in range(depth, 0, -1):
                u, v = line[at], line[at - 1]
                colours[u], colours[v] = colours[v], colours[u]
                swaps[-1].append((u, v))

        for move in self.moves_to(node):
            if move == NEXT_PHASE:
                swaps.append([])
            else:
                pull(self._ways[move // MOVES_PER_WAY], move % MOVES_PER_WAY)
        for piece in self._pieces:
            for at, vertex in enumerate(piece):
                pull(piece[at:], [colours[v] for v in piece[at:]].index(puzzle.target[vertex]))
        self.run.offer(self.course.schedule(swaps))

    def draw(self, count: int, random: np.random.Generator) -> tuple[Ints, Ints]:
        """Arrangements that the sweep holds, and their phases."""
        words = self.nodes[random.integers(self.count, size=count), WORDS:]
        return self.packed.arrangements(words), words[:, -1] * (len(self.course.tables) > 1)


def _rises(course: Course) -> Ints:
    """Into each next phase: the reduced cost of each pair of facts, and of each by itself."""
    puzzle, facts = course.puzzle, course.puzzle.colours * course.puzzle.size
    rises = np.empty((len(course.tables) - 1, facts, facts), np.int64)
    for phase, (earlier, later) in enumerate(itertools.pairwise(course.tables)):
        rises[phase] = (later.phi - earlier.phi).reshape(facts, facts)
        own = np.zeros((puzzle.colours, puzzle.size), np.int64)
        for place in course.displaced[phase + 1]:
            own[:, place] = course.scale * (np.array(puzzle.weights) - min(puzzle.weights))
        np.fill_diagonal(rises[phase], own.ravel())
    return rises
