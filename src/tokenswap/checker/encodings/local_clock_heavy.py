"""The local-clock model with the epoch model inside it, for a few far heavier tokens.

Light tokens overflow an edge for next to nothing, which would let the heavy ones off. The epoch
model has no overflow, so the heavy tokens' waste is charged there.
"""

from __future__ import annotations

from collections.abc import Mapping

from tokenswap.checker.encodings.epochs import Epochs
from tokenswap.checker.encodings.local_clock import LocalClock
from tokenswap.checker.encodings.objective import Penalty
from tokenswap.checker.encodings.unary import at_least, total
from tokenswap.problem.puzzle import Puzzle


class HeavyClock(LocalClock):
    """Its clauses are true of the chosen schedule if that is within `budget`."""

    def __init__(self, puzzle: Puzzle, threshold: int, budget: int) -> None:
        super().__init__(puzzle)
        self.heavy = [threshold, budget]
        self._epochs = Epochs(puzzle, threshold, budget, self.cnf)
        waste = self._epochs.waste
        self.penalties = [p for p in self.penalties if p.colour not in waste or p.edge == 0]

    def pays(self, penalty: Penalty, times: int) -> int | None:
        """A heavy colour has one penalty, for its waste on all edges."""
        if penalty.colour is None or (waste := self._epochs.waste.get(penalty.colour)) is None:
            return super().pays(penalty, times)
        return waste[times - 1] if times <= len(waste) else None

    def grow(self, slots: Mapping[int, int]) -> None:
        super().grow(slots)
        for colour, waste in self._epochs.waste.items():
            shown = [
                [self.wastes(edge, colour, steps) for steps in range(1, count - forced + 2)]
                for edge, (count, forced) in enumerate(zip(self.slots, self.forced, strict=True))
            ]
            for steps, literal in enumerate(total(self.cnf, shown, len(waste)), 1):
                self.cnf.add(-literal, at_least(waste, steps))
