"""The form of this engine's part of a checkpoint."""

from __future__ import annotations

import json

from tokenswap.checker.encodings.window_objective import Reformulation
from tokenswap.engines.sat.windows.reformulation_log import ReformulationLog, Window
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.checkpoint_fields import (
    Checks,
    require,
    require_whole,
)
from tokenswap.runtime.run import State


def _windows(puzzle: Puzzle, state: State) -> None:
    require_whole(state["passes"])
    require(type(state["windows"]) is list and json.dumps(state, allow_nan=False))
    history = ReformulationLog(puzzle, Reformulation.first(puzzle))
    for window in state["windows"]:
        require_whole(
            *window["vertices"], *(number for step in window["steps"] for number in step[1:])
        )
        require(isinstance(window["log"], str | None))
        history = history.after(Window.of(window))


CHECKS: Checks = {"windows": _windows}
