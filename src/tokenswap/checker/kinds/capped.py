"""The kind `capped`: core-guided search among the schedules of a limited depth."""

from __future__ import annotations

from typing import Any

from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.encodings.capped import CappedModel
from tokenswap.checker.encodings.clauses import Clauses
from tokenswap.checker.encodings.objective import Objective
from tokenswap.checker.fields import (
    integers,
)
from tokenswap.checker.packing import unpacked_log
from tokenswap.checker.rup import require_refutation
from tokenswap.checker.steps import repeat_steps
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    if context.max_depth is None or (depth := int(integers(entry, "depth"))) < context.max_depth:
        raise CheckFailed("the proof covers only schedules of fewer layers than the result allows")
    context.relies_on("heights", "depth-model", "capped", "core-guided")
    cnf = rebuilt(puzzle, entry, budget)
    shows = f"no schedule of at most {depth} layers costs {budget} units or less"
    leaves = "the arithmetic of the cores, by which the formula limits the cost"
    require_refutation(Refutation(puzzle, cnf, unpacked_log(entry), shows, leaves), context)


def rebuilt(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> Clauses:
    if (depth := int(integers(entry, "depth"))) < 1:
        raise CheckFailed("the capped model needs a layer")
    repeat_steps(Objective(model := CappedModel(puzzle, depth)), entry, budget)
    return model.cnf
