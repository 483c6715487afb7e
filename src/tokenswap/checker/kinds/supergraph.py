"""The kind `supergraph`: no graph allows a cheaper schedule than the complete one."""

from __future__ import annotations

from typing import Any

from tokenswap.checker.context import Context
from tokenswap.checker.fields import require_above
from tokenswap.checker.kinds.complete import cost_of_cycles, has_formula
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("complete")
    if not has_formula(puzzle):
        raise CheckFailed("the complete graph has no formula for these tokens")
    require_above(bound(puzzle), budget, "complete graph's")


def bound(puzzle: Puzzle) -> int:
    return min(puzzle.costs) * cost_of_cycles(puzzle)
