"""The kind `star`: the formula for weighted, coloured stars; see the lemma `star`.

It shares no code with the algorithm that found the schedule.
"""

from __future__ import annotations

from typing import Any

from tokenswap.checker.context import Context
from tokenswap.checker.fields import require_above, require_shape
from tokenswap.problem.puzzle import Puzzle


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("star")
    require_above(optimum(puzzle), budget, "star")


def optimum(puzzle: Puzzle) -> int:
    """D_w + 2 w(x) + 2 min(w(a) (l - 1), w(h) (l + 1)), from the colour multigraph."""
    require_shape(puzzle.is_tree and max(puzzle.degrees) == puzzle.size - 1, "a star")
    centre, weights = puzzle.degrees.index(puzzle.size - 1), puzzle.weights
    leaves = [(puzzle.start[v], puzzle.target[v]) for v in range(puzzle.size) if v != centre]
    unhappy = [(held, wanted) for held, wanted in leaves if held != wanted]
    moves = [*unhappy, (puzzle.start[centre], puzzle.target[centre])]
    colours = {held for held, _ in moves}
    every_colour = tuple(range(puzzle.colours))
    cycle_of = Puzzle(tuple(moves), every_colour, every_colour, weights).component_of
    locked = len({cycle_of[colour] for colour in colours}) - 1
    unlocked = [colour for colour in colours if cycle_of[colour] == cycle_of[puzzle.start[centre]]]
    unlocking = [weights[held] * (locked + 1) for held, wanted in leaves if held == wanted]
    unlocking += [weights[colour] * (locked - 1) for colour in colours] if locked else []
    extra = min(weights[colour] for colour in unlocked) + min(unlocking) if locked else 0
    return int(sum(weights[held] + weights[wanted] for held, wanted in unhappy) + 2 * extra)
