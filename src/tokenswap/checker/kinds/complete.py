"""The kind `complete`: the cost of each cycle on a complete graph; see the lemma `complete`.

It shares no code with the algorithm that found the schedule.
"""

from __future__ import annotations

from typing import Any

from tokenswap.checker.context import Context
from tokenswap.checker.fields import require_above, require_shape
from tokenswap.problem.puzzle import Puzzle


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("complete")
    require_above(optimum(puzzle), budget, "complete")


def optimum(puzzle: Puzzle) -> int:
    is_whole = set(puzzle.degrees) == {puzzle.size - 1}
    require_shape(is_whole and has_formula(puzzle), "a complete graph")
    return cost_of_cycles(puzzle)


def has_formula(puzzle: Puzzle) -> bool:
    return sum(count > 1 for count in puzzle.counts) <= puzzle.has_equal_weights


def cost_of_cycles(puzzle: Puzzle) -> int:
    """A swap for each token of its own colour, less one for each cycle that they form alone.

    With weights, each cycle pays for its own lightest token, or borrows the lightest of all.
    """
    weights = puzzle.weights
    home = {colour: vertex for vertex, colour in enumerate(puzzle.target)}
    moves = {v: home[c] for v, c in enumerate(puzzle.start) if puzzle.counts[c] == 1}
    tokens, cycles = len(moves), []
    for first in list(moves):
        cycle, vertex = [], first
        while vertex in moves:
            cycle.append(weights[puzzle.start[vertex]])
            vertex = moves.pop(vertex)
        if cycle and vertex == first:
            cycles.append(cycle)
    if not puzzle.is_distinct:
        return 2 * weights[0] * (tokens - len(cycles))
    least = min(weights)
    return sum(
        sum(own) + min((len(own) - 2) * min(own), min(own) + (len(own) + 1) * least)
        for own in cycles
    )
