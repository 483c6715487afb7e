"""The kind `broom`: an optimal algorithm for brooms; see the lemma `broom`.

It shares no code with the algorithm that found the schedule.
"""

from __future__ import annotations

from typing import Any

from tokenswap.checker.context import Context
from tokenswap.checker.fields import require_above, require_shape
from tokenswap.problem.puzzle import Puzzle


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("broom")
    require_above(optimum(puzzle), budget, "broom")


def optimum(puzzle: Puzzle) -> int:
    """The swaps of Kawahara et al.'s algorithm, which is optimal too."""
    centre = puzzle.degrees.index(max(puzzle.degrees))
    if puzzle.is_tree and puzzle.degrees[centre] <= 2:  # a path is a broom with one star leaf
        centre = puzzle.neighbours[puzzle.degrees.index(1)][0]
    depth = puzzle.distances_from([centre])
    order = sorted(
        range(puzzle.size), key=lambda v: depth[v] * (puzzle.degrees[v] > 1 or depth[v] > 1)
    )
    order.remove(centre)
    leaves = sum(depth[v] == 1 == puzzle.degrees[v] for v in order)
    order.insert(leaves, centre)
    is_line = all(depth[v] == step for step, v in enumerate(order[leaves:]))
    require_shape(puzzle.is_tree and puzzle.is_plain and is_line, "an unweighted broom")
    home = {puzzle.target[vertex]: place for place, vertex in enumerate(order)}
    token, swaps = [home[puzzle.start[vertex]] for vertex in order], 0
    place = {held: at for at, held in enumerate(token)}

    def swap(left: int) -> int:
        right = max(left + 1, leaves)
        token[left], token[right] = token[right], token[left]
        place[token[left]], place[token[right]] = left, right
        return 1

    for largest in reversed(range(puzzle.size)):
        while place[largest] != largest:
            while token[leaves] < leaves:
                swaps += swap(token[leaves])
            if largest < leaves and place[largest] != largest:
                swaps += swap(place[largest])
            while largest >= leaves and place[largest] != largest:
                swaps += swap(place[largest])
    return 2 * puzzle.weights[0] * swaps
