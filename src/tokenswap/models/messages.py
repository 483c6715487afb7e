"""What a model's process and the `Run` that it works for tell each other."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from tokenswap.models.log_pieces import LogPiece
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.processes import child
from tokenswap.runtime.evidence import Evidence
from tokenswap.runtime.run import cost_step


@dataclass(frozen=True)
class Found:
    swaps: Swaps


@dataclass(frozen=True)
class Proved:
    bound: int
    evidence: Evidence | None = None
    log: LogPiece | None = None  # with those before it, the log that the evidence lacks


@dataclass(frozen=True)
class GaveUp:
    reason: str


Message = Found | Proved | GaveUp


class Standing:
    """The run as a model's process sees it. The parent's news is its latest cost."""

    def __init__(
        self,
        puzzle: Puzzle,
        cost: int,
        bound: int,
        send: Callable[[Message], None],
        *,
        wants_proof: bool,
        proves_bound: bool = False,
    ) -> None:
        self.puzzle, self.step, self.wants_proof = puzzle, cost_step(puzzle), wants_proof
        self.proves_bound = proves_bound
        self._cost, self._bound, self._send = cost, bound, send

    @property
    def cost(self) -> int:
        self._cost = min(self._cost, child.news() or self._cost)
        return self._cost

    @property
    def budget(self) -> int:
        return self.cost - self.step

    @property
    def bound(self) -> int:
        return self.round_up(self._bound)

    def round_up(self, bound: int) -> int:
        return bound + (self.cost - bound) % self.step

    def offer(self, swaps: Swaps) -> int:
        if (cost := self.puzzle.play(swaps).cost) < self.cost:
            self._cost = cost
            self._send(Found(swaps))
        return cost

    def raise_bound(self, bound: int) -> None:
        """For a bound on the schedules within the budget, which leaves the last word to `prove`."""
        if self._bound < bound <= self.budget:
            self.prove(bound)

    def prove(
        self, bound: int, evidence: Evidence | None = None, log: LogPiece | None = None
    ) -> None:
        self._bound = max(self._bound, bound)
        self._send(Proved(bound, evidence, log))
