"""The kind `windows`: core-guided search in parts of a tree, which share one objective."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from tokenswap.checker.allowance import charge, released
from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.encodings.local_clock import require_modest_tree
from tokenswap.checker.encodings.local_clock_window import WindowClock
from tokenswap.checker.encodings.window_objective import Reformulation, WindowObjective, as_bits
from tokenswap.checker.fields import (
    list_in,
    rows_in,
)
from tokenswap.checker.packing import unpacked_log
from tokenswap.checker.rup import require_refutation
from tokenswap.checker.steps import repeat_steps
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

_TERM_SIZE = 300  # bytes
_LEAVES = "the arithmetic of the cores, and the sum over the windows"


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("route-exchange", "normal-form", "local-clock", "core-guided", "windows")
    require_modest_tree(puzzle)
    whole, windows = Reformulation.first(puzzle), list_in(entry, "windows")
    for number, window in enumerate(windows, 1):
        place = f"window {number} of {len(windows)}"
        try:
            with released():
                whole = _after(
                    window, puzzle, whole, budget, replace(context, report=Context.report)
                )
        except CheckFailed as failure:
            raise CheckFailed(f"{place}: {failure}") from None
        if window.get("is_last"):
            return
        context.report(place)
    if whole.lower_bound <= budget:
        raise CheckFailed("the cores leave room for a cheaper schedule")


def _after(
    window: dict[str, Any], puzzle: Puzzle, whole: Reformulation, budget: int, context: Context
) -> Reformulation:
    """A log shows that the window's cores hold. That of the last may refute the budget outright."""
    if not set(vertices := rows_in(window, "vertices")) <= set(range(puzzle.size)):
        raise CheckFailed("it has a vertex that the tree lacks")
    charge(_TERM_SIZE * len(whole.terms))
    model = WindowClock(puzzle, vertices)
    numbers = whole.within(as_bits(model.edges))
    repeat_steps(objective := WindowObjective(model, whole.part(numbers)), window, budget)
    shows = f"no schedule costs {budget} units or less, given the windows before it"
    if not window.get("is_last"):
        model.cnf.add(-objective.premise)
        shows = (
            f"the cores of this window hold, and raise the bound to {objective.lower_bound} units"
        )
    require_refutation(Refutation(puzzle, model.cnf, unpacked_log(window), shows, _LEAVES), context)
    return whole.with_part(numbers, objective.reformulation())
