"""The kind `cycles`: a search on the outlines of a tree's cycles finds nothing cheap enough."""

from __future__ import annotations

from typing import Any

from tokenswap.checker.allowance import charge
from tokenswap.checker.bounds.cycle_space import (
    MOST_KEPT,
    MOST_VERTICES,
    CycleSpace,
    levels,
    suits_cycles,
)
from tokenswap.checker.context import Context
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("cycle-abstraction")
    if not suits_cycles(puzzle):
        raise CheckFailed(
            f"the cycle abstraction needs distinct tokens of equal weight, on a tree of at most "
            f"{MOST_VERTICES:,} vertices of which it keeps at most {MOST_KEPT}"
        )
    space = CycleSpace(puzzle)
    spare = budget // (2 * puzzle.weights[0]) - space.base(puzzle.start)
    too_little = levels(space, space.outline(puzzle.start), lambda: charge(space.outline_bytes))
    if spare >= 0 and spare not in too_little:
        raise CheckFailed("by the cycle abstraction, a schedule may be within the budget")
