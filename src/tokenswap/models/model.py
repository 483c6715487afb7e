"""What a formulation builds and a back end solves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from tokenswap.problem.errors import NotApplicable
from tokenswap.problem.puzzle import Edge, Swaps


class TooLarge(NotApplicable):
    """The model, or its numbers, are past what a back end is trusted with."""


@dataclass
class Model:
    """Boolean variables 1..count; a negative literal is a negation.

    Its solutions are schedules. Each costs `base` plus the prices of its true `detours`,
    and those add up to at most `slack`.
    """

    base: int
    slack: int
    count: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    at_most_one: list[list[int]] = field(default_factory=list)
    exactly_one: list[list[int]] = field(default_factory=list)
    detours: list[tuple[int, int]] = field(default_factory=list)  # variable, price
    swaps: list[tuple[int, int, Edge]] = field(default_factory=list)  # variable, layer, edge

    def new(self) -> int:
        self.count += 1
        return self.count

    def schedule(self, is_true: Callable[[int], bool]) -> Swaps:
        return [edge for variable, _, edge in self.swaps if is_true(variable)]
