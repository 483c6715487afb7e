"""Exact search for any colours and weights: sweep everything within a reduced cost.

A schedule's reduced costs are never negative, and add up to `scale` times its cost less
the table's height. So a cheap schedule passes only arrangements of small reduced cost.

Swaps inside a chain are put off until a token has to leave it. The order in which tokens
enter and leave a chain fixes which pairs must pass each other there, and putting it off
makes exactly those swaps. Long runs of one colour then no longer interleave.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tokenswap.bounds.heavy import HeavyBound
from tokenswap.bounds.table import Table, evidence_of
from tokenswap.problem.chains import pieces, ways
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.arrays import Ints
from tokenswap.runtime.run import Run
from tokenswap.search.sweep import widening_kernel
from tokenswap.search.sweep.widening_kernel import (
    ABOVE,
    BEST_COST,
    BEST_NODE,
    EXCESS,
    FRONTIER,
    MOVES_PER_WAY,
    ORDER,
    SALT,
    TOKEN,
)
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
    """From the start, or `backwards` from the target. `table` and `heavy` face that way.

    With a `heavy` bound, `table` is for the lightened puzzle.
    """

    def __init__(
        self, run: Run, table: Table, heavy: HeavyBound | None = None, *, backwards: bool = False
    ) -> None:
        super().__init__(Packed(run.puzzle, backwards=backwards), run.limits)
        self.run, self.table, self.backwards = run, table, backwards
        puzzle = self.packed.puzzle
        self._ways, self._pieces = ways(puzzle), pieces(puzzle)
        edge_of = np.zeros((puzzle.size, puzzle.size), np.int64)
        for edge, (u, v) in enumerate(puzzle.edges):
            edge_of[u, v] = edge_of[v, u] = edge
        self._arguments = (
            self.packed.layout, self.packed.prices(table),
            _rows([*self._ways, range(puzzle.size)]), _rows(self._pieces), edge_of,
            np.array(puzzle.target), *_heavy_arrays(puzzle, heavy, table.scale),
        )  # fmt: skip
        outlines = None if heavy is None else [heavy.threshold, len(heavy.settled)]
        self._evidence = replace(evidence_of(table), backwards=backwards, heavy=outlines)
        self._best = np.array([NEVER, -1])
        self.nodes[0, PENDING] = self._covered = -1
        self._count_covered = 1
        self._stride = max(1, (run.bound * table.scale - table.height) // _FIRST_STRIDES)

    def widen(self, quota: float) -> None:
        """Raise the radius until the run is finished, or more than `quota` nodes are held.

        A later call goes on from there.
        """
        run, scale, height = self.run, self.table.scale, self.table.height
        stride = self._stride
        while not run.finished():
            least = int(self.nodes[: self.count, PENDING].min())
            radius = min(max(self._covered + stride, least), run.budget * scale - height)
            if not self._grow(radius, quota):
                return
            run.prove(min(run.cost, (radius + height) // scale + 1), self._evidence, "search")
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
        puzzle, swaps = self.packed.puzzle, Swaps()
        colours = list(puzzle.start)

        def pull(line: list[int], depth: int) -> None:
            for at in range(depth, 0, -1):
                u, v = line[at], line[at - 1]
                colours[u], colours[v] = colours[v], colours[u]
                swaps.append((u, v))

        for move in self.moves_to(node):
            pull(self._ways[move // MOVES_PER_WAY], move % MOVES_PER_WAY)
        for piece in self._pieces:
            for at, vertex in enumerate(piece):
                pull(piece[at:], [colours[v] for v in piece[at:]].index(puzzle.target[vertex]))
        self.run.offer(swaps[::-1] if self.backwards else swaps)

    def draw(self, count: int, random: np.random.Generator) -> Ints:
        """Arrangements that the sweep holds."""
        return self.packed.arrangements(self.nodes[random.integers(self.count, size=count), WORDS:])


def _heavy_arrays(puzzle: Puzzle, heavy: HeavyBound | None, scale: int) -> tuple[Ints, Ints, Ints]:
    """The `heavy`, `behind` and `outlines` arguments of the kernel."""
    size = puzzle.size
    rows = np.zeros((SALT + puzzle.colours, size), np.int64)
    if heavy is None:
        return rows, rows, np.zeros((0, 2), np.int64)
    rows[EXCESS, : puzzle.colours], rows[FRONTIER] = heavy.excess, heavy.frontier * scale
    rows[ORDER], rows[ABOVE] = heavy.tree.order, [heavy.tree.parent[v] for v in heavy.tree.order]
    rows[SALT:] = np.random.default_rng(0).integers(-(1 << 63), 1 << 63, (puzzle.colours, size))
    outlines = np.full((1 << (2 * len(heavy.settled)).bit_length(), 2 + size), -1, np.int64)
    work = np.zeros((4, size), np.int64)
    for outline, value in heavy.settled.items():
        work[TOKEN] = np.frombuffer(outline, np.uint8)
        key = widening_kernel.outline_key(rows, size, work)
        slot = key % len(outlines)
        while outlines[slot, 1] >= 0:
            slot = (slot + 1) % len(outlines)
        outlines[slot, :2], outlines[slot, 2:] = (key, value * scale), work[TOKEN]
    return rows, np.array(heavy.behind) * scale, outlines
