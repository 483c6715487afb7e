"""The kind `cores`: core-guided search on the local-clock model of a tree."""

from __future__ import annotations

from typing import Any

from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.encodings.clauses import Clauses
from tokenswap.checker.encodings.local_clock import LocalClock, require_modest_tree
from tokenswap.checker.encodings.local_clock_heavy import HeavyClock
from tokenswap.checker.encodings.local_clock_twins import TwinClock
from tokenswap.checker.encodings.objective import Objective
from tokenswap.checker.fields import (
    heavy_in,
)
from tokenswap.checker.packing import unpacked_log
from tokenswap.checker.rup import require_refutation
from tokenswap.checker.steps import repeat_steps
from tokenswap.problem.puzzle import Puzzle


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("route-exchange", "normal-form", "local-clock", "core-guided")
    context.relies_on(*("epochs", "joined-models") * ("heavy" in entry))
    context.relies_on(*["twin-leaves"] * ("twins" in entry))
    cnf, shows = rebuilt(puzzle, entry, budget), f"no schedule costs {budget} units or less"
    leaves = "the arithmetic of the cores, by which the formula limits the cost"
    require_refutation(Refutation(puzzle, cnf, unpacked_log(entry), shows, leaves), context)


def rebuilt(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> Clauses:
    """Clauses that have a solution if a schedule is within the budget."""
    require_modest_tree(puzzle)
    model: LocalClock
    if "heavy" in entry:
        model = HeavyClock(puzzle, *heavy_in(entry, puzzle, budget))
    else:
        model = TwinClock(puzzle) if "twins" in entry else LocalClock(puzzle)
    repeat_steps(Objective(model), entry, budget)
    return model.cnf
