"""The form of this engine's part of a checkpoint."""

from __future__ import annotations

import json

from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.checkpoint_fields import (
    Checks,
    require,
    require_whole,
)
from tokenswap.runtime.run import State


def _skeletons(puzzle: Puzzle, state: State) -> None:
    require_whole(state["threshold"], state["budget"])
    require(isinstance(state["log"], str | None) and type(state["cases"]) is list)
    for case in state["cases"]:
        require_whole(
            case["bound"], *(vertex for step in case["entry"]["steps"] for vertex in step)
        )
        require(set(map(tuple, case["entry"]["steps"])) <= set(puzzle.arcs))
        require(json.dumps(case["entry"], allow_nan=False))


CHECKS: Checks = {"skeletons": _skeletons}
