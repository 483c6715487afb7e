"""Cost-bounded search: store every arrangement within a *radius* of reduced cost, and widen it.

A swap's *reduced cost* is `scale` times its cost, less the drop in potential. It is never negative,
and a schedule's reduced costs add up to `scale` times its cost less the potential's height. So a
cheap schedule passes only arrangements of small reduced cost.

Swaps inside a chain are put off until a token has to leave it. The order in which tokens enter and
leave a chain fixes which pairs must pass each other there, and putting it off makes exactly those
swaps. Long runs of one colour then no longer interleave.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from tokenswap.engines.common.state_store import StateStore
from tokenswap.engines.common.state_store_kernel import NEVER, PENDING, WORDS
from tokenswap.engines.potentials.bounded_search import chain_moves_kernel
from tokenswap.engines.potentials.bounded_search.chain_moves import ChainMoves
from tokenswap.engines.potentials.bounded_search.chain_moves_kernel import BEST_COST, BEST_NODE
from tokenswap.engines.potentials.bounded_search.space import SearchSpace
from tokenswap.engines.potentials.tuning import BOUNDED
from tokenswap.problem.arrays import Ints
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run

_SLICES_PER_QUOTA = 8  # so that a small quota is not overrun by much
_SLOW_GROWTH = 2  # if the nodes grow by less than this factor, the radius's step doubles
_FAST_GROWTH = 5  # if by more than this, it halves, so that a stopped search has a good bound
_FIRST_STRIDES = 4  # steps of the radius, to reach the bound already proved

_STEEPEST = 100  # an exponent that a float holds


class BoundedSearch(StateStore):
    """A search of one space. No schedule in it costs less than `bound`, which `on_bound` hears."""

    def __init__(
        self, run: Run, space: SearchSpace, on_bound: Callable[[int], None] = lambda bound: None
    ) -> None:
        self.run, self.moves, self._on_bound = run, ChainMoves(space), on_bound
        super().__init__(self.moves.packed, run.limits)
        self._scale, self._height = space.scale, space.height()
        self.bound = -(-self._height // self._scale)
        self._best = np.array([NEVER, -1])
        self.nodes[0, PENDING] = self._covered = -1
        self._count_covered, self._slope = 1, 0.0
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
            self._slope = math.log(growth) / max(1, radius - self._covered)
            if growth < _SLOW_GROWTH:
                stride *= 2
            elif growth > _FAST_GROWTH:
                stride = max(1, stride // 2)
            self._covered, self._count_covered, self._stride = radius, self.count, stride

    def cover(self, cost: int, quota: float) -> bool:
        """Store all that a schedule of this cost could pass. False if the quota is too small."""
        self.widen(quota)
        return self.bound > self.run.budget and self._grow(cost * self._scale - self._height, quota)

    def leap(self) -> None:
        """Go for the budget in one stride. It repeats less work, and proves nothing on the way."""
        self._stride = max(self._stride, self.run.budget * self._scale - self._height)

    @property
    def reach(self) -> float:
        """The cost that it has covered: `bound`, before rounding."""
        return (self._height + self._covered) / self._scale

    def nodes_for(self, cost: int) -> float:
        """An estimate of the further nodes that refuting this cost takes, from the last growth
        rate.
        """
        ahead = max(0, cost * self._scale - self._height - self._covered)
        nodes = self._count_covered * math.exp(min(self._slope * ahead, _STEEPEST))
        return max(nodes - self.count, self.count / 10)

    def _grow(self, radius: int, quota: float) -> bool:
        node, again, scratch = 0, NEVER, self.packed.scratch()
        while node < self.count:
            if self.count > quota or self.run.finished() or not self.make_room():
                return False
            best, expansions = (
                self._best[BEST_COST],
                int(min(BOUNDED.slice, quota / _SLICES_PER_QUOTA + 1)),
            )
            before = self.count + node
            self.count, node, reopened = chain_moves_kernel.grow(
                self.moves.arrays, self.held(), scratch, node, expansions, radius, self._best
            )
            clock.spend(3e-5 + 1e-6 * min(expansions, self.count + node - before))
            if self._best[BEST_COST] < best:
                self.run.offer(self.moves.schedule(self.moves_to(self._best[BEST_NODE])))
            again = min(again, reopened)
            if node == self.count:
                node, again = again, NEVER
        return True

    def draw(self, count: int, random: np.random.Generator) -> tuple[Ints, Ints]:
        """A sample of the stored arrangements, and their phases."""
        words = self.nodes[random.integers(self.count, size=count), WORDS:]
        return self.packed.arrangements(words), self.moves.phases(words)
