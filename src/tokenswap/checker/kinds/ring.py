"""The kind `ring`: Jerrum's count of crossings; see the lemma `ring`.

It shares no code with the algorithm that found the schedule.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.checker.context import Context
from tokenswap.checker.fields import require_above, require_shape
from tokenswap.problem.puzzle import Puzzle


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("ring")
    require_above(optimum(puzzle), budget, "ring")


def optimum(puzzle: Puzzle) -> int:
    """How often the tokens' ways cross, once no two differ by more than a lap."""
    size = puzzle.size
    require_shape(
        puzzle.is_plain and set(puzzle.degrees) == {2}, "a ring of distinct, equal tokens"
    )
    order = [0, puzzle.neighbours[0][0]]
    while len(order) < size:
        order.append(sum(puzzle.neighbours[order[-1]]) - order[-2])
    place = np.argsort([puzzle.target[vertex] for vertex in order])
    starts = np.arange(size, dtype=np.int64)
    ways = place[[puzzle.start[vertex] for vertex in order]] - starts
    while ways[most := ways.argmax()] - ways[least := ways.argmin()] > size:
        ways[most], ways[least] = ways[most] - size, ways[least] + size
    ends = ways + starts
    crossings = sum(
        int(np.abs((ends[at + 1 :] - end) // size).sum()) for at, end in enumerate(ends)
    )
    return 2 * puzzle.weights[0] * crossings
