"""The *movers* of a puzzle in which few tokens are displaced, and their possible homes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

from tokenswap.problem.puzzle import Edge, Puzzle

MOST_MOVERS, MOST_ASSIGNMENTS = 64, 120
MOST_PRICED, MOST_STEPS = 256, 4_000_000  # for prices: the movers, and those times the arcs
Trips = Sequence[Edge]  # each mover's start and home


def displaced_colours(puzzle: Puzzle) -> list[int]:
    """All that are out of place, but for the commonest colour if it repeats."""
    ends, counts = zip(puzzle.start, puzzle.target, strict=True), puzzle.counts
    colours = {held for held, wanted in ends if held != wanted}
    return sorted(colours if puzzle.is_distinct else colours - {counts.index(max(counts))})


def moving_colours(puzzle: Puzzle) -> list[int] | None:
    """The displaced colours, or None if they are too many.

    The bounds that use this count swaps, so unequal edges and weights of 0 have none.
    """
    if not puzzle.is_even or puzzle.weightless:
        return None
    colours, counts = displaced_colours(puzzle), puzzle.counts
    if sum(counts[colour] for colour in colours) > MOST_MOVERS:
        return None
    ways = math.prod(math.factorial(counts[colour]) for colour in colours)
    return colours if colours and ways <= MOST_ASSIGNMENTS else None


def assignments(puzzle: Puzzle, colours: list[int]) -> list[Trips]:
    """Every way to give these colours' tokens their homes."""
    sources, sinks = puzzle.places(puzzle.start), puzzle.places(puzzle.target)
    starts = [vertex for colour in colours for vertex in sources[colour]]
    orders = itertools.product(*(itertools.permutations(sinks[colour]) for colour in colours))
    return [list(zip(starts, itertools.chain(*homes), strict=True)) for homes in orders]
