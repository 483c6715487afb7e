"""A `Run` among the schedules of at most so many layers."""

from __future__ import annotations

from typing import Any

from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run


class CappedRun(Run):
    """With a `ceiling`, the run only asks for a schedule below that cost."""

    def __init__(
        self, puzzle: Puzzle, limits: Limits, depth: int, ceiling: int | None, **options: Any
    ) -> None:
        super().__init__(puzzle, limits, **options)
        self.depth, self.ceiling = depth, ceiling

    @property
    def has_cost(self) -> bool:
        return self.has_schedule or self.ceiling is not None

    @property
    def cost(self) -> int:
        return super().cost if self.has_schedule or self.ceiling is None else self.ceiling

    @property
    def is_settled(self) -> bool:
        return (self.ceiling is not None and self.has_schedule) or super().is_settled

    def finished(self) -> bool:
        return self.is_settled or super().finished()

    def offer(self, swaps: Swaps, *, wins_ties: bool = False) -> int:
        played = self.puzzle.play(swaps)
        is_too_dear = self.ceiling is not None and played.cost >= self.ceiling
        if is_too_dear or depth_in(played.useful) > self.depth:
            return played.cost
        return super().offer(swaps, wins_ties=wins_ties)
