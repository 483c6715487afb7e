"""The depth model with a price on each detour. models/depth.md describes it.

Its clauses are true of some cheapest schedule within the depth; see the lemma `capped`.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Mapping

from tokenswap.checker.bounds.heights import falls, heights
from tokenswap.checker.encodings.clauses import FALSE
from tokenswap.checker.encodings.depth import DepthModel
from tokenswap.checker.encodings.model import Model
from tokenswap.checker.encodings.objective import Penalty
from tokenswap.checker.encodings.unary import total
from tokenswap.problem.puzzle import Puzzle

_DETOUR = "after {} layers, a token steps from {:vertex} to {:vertex} at a price of {} units"


class CappedModel(DepthModel):
    """A schedule of so many layers costs `base` plus its `penalties`. It has no slots to grow."""

    heavy: list[int] | None = None

    def __init__(self, puzzle: Puzzle, depth: int) -> None:
        super().__init__(puzzle, depth)
        self.slots, self.forced = list[int](), list[int]()
        self._height = heights(puzzle)
        self.base = sum(map(operator.mul, puzzle.weights, falls(puzzle, self._height)))
        detours = defaultdict[Penalty, list[list[int]]](list)
        for time in range(depth):
            self._early_swaps(time)
            for penalty, literal in self._detours(time).items():
                detours[penalty].append([literal])
        self._counts = {key: total(self.cnf, own, len(own)) for key, own in detours.items()}
        self.penalties = list(self._counts)

    def _early_swaps(self, time: int) -> None:
        """A swap that could be a layer earlier is there."""
        for e, ends in enumerate(self.puzzle.edges if time else ()):
            beside = (g for end in ends for g, _ in self._touching[end] if g != e)
            self.cnf.add(-self.swaps[time][e], *(self.swaps[time - 1][g] for g in beside))

    def _detours(self, time: int) -> dict[Penalty, int]:
        """One literal for the steps over an arc that have one price."""
        puzzle, (before, after) = self.puzzle, self._holds[time : time + 2]
        found = dict[Penalty, int]()
        for arc, (u, v) in enumerate(puzzle.arcs):
            swap = self.swaps[time][arc // 2]
            for colour, fact in before[u].items():
                height = self._height[colour]
                price = puzzle.weights[colour] * (puzzle.cost_of(u, v) - height[u] + height[v])
                if price and colour in after[v]:
                    key = Penalty(arc, None, price)
                    found[key] = found.get(key) or self.cnf.new(_DETOUR, time, u, v, price)
                    self.cnf.add(-swap, -fact, found[key])
        return found

    def pays(self, penalty: Penalty, times: int) -> int | None:
        counts = self._counts[penalty]
        return counts[times - 1] if times <= len(counts) else None

    def grow(self, slots: Mapping[int, int]) -> None:
        pass

    def overflows(self, edge: int) -> int:  # pragma: no cover - no edge has slots to ask about
        return FALSE

    def within(self, budget: int) -> Model:
        """As any back end takes it."""
        detours = [(rung, key.price) for key, counts in self._counts.items() for rung in counts]
        return Model(
            self.base, budget - self.base, self.schedule, lambda _: (), self.cnf.count,
            list(self.cnf.fresh), detours=detours,
        )  # fmt: skip
