"""The kind `depth-log`: a refutation of the depth model."""

from __future__ import annotations

from typing import Any

from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.encodings.depth import DepthModel
from tokenswap.checker.packing import unpacked_log
from tokenswap.checker.rup import require_refutation
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    if budget >= 3 * puzzle.size:
        raise CheckFailed("three layers a vertex are always enough")  # Alon, Chung and Graham
    context.relies_on("depth-model")
    cnf, shows = DepthModel(puzzle, budget).cnf, f"no schedule has at most {budget} layers"
    require_refutation(Refutation(puzzle, cnf, unpacked_log(entry), shows), context)
