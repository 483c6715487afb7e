"""The kind `path`: the weighted inversion count; see the lemma `path`.

It shares no code with the algorithm that found the schedule.
"""

from __future__ import annotations

from typing import Any

from tokenswap.checker.context import Context
from tokenswap.checker.fields import require_above, require_shape
from tokenswap.problem.puzzle import Puzzle


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("path")
    require_above(optimum(puzzle), budget, "path")


def optimum(puzzle: Puzzle) -> int:
    """The weights of all inverted pairs, with equal colours kept in order."""
    require_shape(puzzle.is_tree and max(puzzle.degrees) <= 2, "a path")
    place = puzzle.distances_from([puzzle.degrees.index(1)])
    line = sorted(range(puzzle.size), key=place.__getitem__)
    tokens = sorted(line, key=puzzle.start.__getitem__)
    goal = dict(zip(tokens, sorted(line, key=puzzle.target.__getitem__), strict=True))
    total, sorted_so_far = 0, list[int]()
    for token in line:
        at = len(sorted_so_far)
        while at and place[goal[sorted_so_far[at - 1]]] > place[goal[token]]:
            at -= 1
            total += sum(puzzle.weights[puzzle.start[t]] for t in (token, sorted_so_far[at]))
        sorted_so_far.insert(at, token)
    return total
