"""How large a puzzle is for the exact methods. Importing this loads no solver."""

from __future__ import annotations

from tokenswap.problem.puzzle import Puzzle

MOST_WEIGHT = 10**12  # for the kernels, in units of the weights' greatest common divisor


def lp_size(puzzle: Puzzle) -> int:
    """The pair LP's passing flows, to which its time and memory are proportional."""
    return puzzle.colours**2 * 2 * len(puzzle.edges) * (puzzle.size + -puzzle.size % 8)


def has_few_arrangements(puzzle: Puzzle, most: int) -> bool:
    arrangements, placed = 1, 0
    for count in sorted(puzzle.counts, reverse=True):
        for copy in range(1, count + 1):
            placed += 1
            arrangements = arrangements * placed // copy
            if arrangements > most:
                return False
    return True
