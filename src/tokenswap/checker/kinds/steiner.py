"""The kind `steiner`: the swaps of a few displaced tokens must connect them."""

from __future__ import annotations

from typing import Any

from tokenswap.checker.allowance import charge
from tokenswap.checker.bounds.few_tokens import cases_of, cost_bound
from tokenswap.checker.bounds.steiner import is_affordable, steiner_bound
from tokenswap.checker.context import Context
from tokenswap.checker.fields import (
    require_above,
)
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("steiner", "weighted-movers")
    cases = cases_of(puzzle)
    if not puzzle.is_distinct or not is_affordable(puzzle, movers := len(cases[0].trips)):
        raise CheckFailed("the Steiner bound needs distinct tokens, of which few move")
    charge(8 * puzzle.size << movers)
    require_above(
        cost_bound(puzzle, cases, steiner_bound(puzzle, cases[0].trips)), budget, "Steiner"
    )
