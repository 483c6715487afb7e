"""How large a puzzle is for the exact methods. Importing this loads no solver."""

from __future__ import annotations

import heapq
import itertools

from tokenswap.problem.puzzle import Puzzle

MOST_WEIGHT = 10**12  # of a `dearest_step`, for the kernels
MOST_HEAVY_TOKENS = 8
MOST_SEARCH_VERTICES = 200
TINY = 40_320  # arrangements, which plain Python searches faster than the kernels load
_MOST_BRANCH_WEIGHT = 16  # its distances are int32


def lp_size(puzzle: Puzzle) -> int:
    """The pair LP's passing flows, to which its time and memory are proportional."""
    return puzzle.colours**2 * 2 * len(puzzle.edges) * (puzzle.size + -puzzle.size % 8)


def can_branch(puzzle: Puzzle) -> bool:
    """Whether branch and bound applies. A component's equal weights may be above 1."""
    return puzzle.is_plain and puzzle.weights[0] <= _MOST_BRANCH_WEIGHT


def has_few_arrangements(puzzle: Puzzle, most: int) -> bool:
    arrangements, placed = 1, 0
    for count in sorted(puzzle.counts, reverse=True):
        for copy in range(1, count + 1):
            placed += 1
            arrangements = arrangements * placed // copy
            if arrangements > most:
                return False
    return True


def light_limit(puzzle: Puzzle, ratio: int) -> int | None:
    """The heaviest light weight, if a few tokens of a tree weigh `ratio` times as much as any
    other.

    It is None with unequal edges or weights of 0, where skeletons do not apply.
    """
    weights = heapq.nlargest(MOST_HEAVY_TOKENS + 1, map(puzzle.weights.__getitem__, puzzle.start))
    light = [
        lighter for heavier, lighter in itertools.pairwise(weights) if heavier >= ratio * lighter
    ]
    is_usual = puzzle.is_tree and puzzle.is_even and not puzzle.weightless
    return light[-1] if light and is_usual else None


def kernel_refusal(puzzle: Puzzle) -> str | None:
    """Why the compiled searches cannot take this puzzle, if they cannot."""
    if puzzle.size > MOST_SEARCH_VERTICES:
        return f"{puzzle.size:,} vertices are too large for its limit of {MOST_SEARCH_VERTICES}"
    if puzzle.dearest_step > MOST_WEIGHT and not has_few_arrangements(puzzle, TINY):
        what = "weights" if puzzle.is_even else "edge costs, times the weights,"
        return (
            f"the {what} are too far apart or too fine: the largest is {puzzle.dearest_step:,} "
            f"times their common divisor, against a limit of {MOST_WEIGHT:,}"
        )
    return None
