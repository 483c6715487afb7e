"""The tokens that get prices, and the arcs that they can take."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from tokenswap.checker.allowance import charge
from tokenswap.checker.bounds.movers import MOST_PRICED, MOST_STEPS
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.problem.puzzle import Puzzle

STEP_SIZE = 160  # bytes, in all the arrays that have an entry for each step
_SAFE = 1 << 56  # no sum has more than a few numbers for each vertex


class Movers:
    """The tokens of some colours, in the order of their starts. All others are bystanders.

    After the graph's arcs comes an *arrival* for each home, which leads to the vertex `end`.
    """

    def __init__(self, puzzle: Puzzle, colours: Iterable[int]) -> None:
        chosen = set(colours)
        starts = [v for v, colour in enumerate(puzzle.start) if colour in chosen]
        homes = [v for v, colour in enumerate(puzzle.target) if colour in chosen]
        self.puzzle, self.count, self.end = puzzle, len(starts), puzzle.size
        self.first_arrival = 2 * len(puzzle.edges)
        self.largest_number = _SAFE // puzzle.size
        cells = self.count * (self.first_arrival + self.count)
        if not 0 < self.count <= MOST_PRICED or cells > MOST_STEPS:
            raise TooLarge("prices need at least one mover, and not too many for the graph")
        self.dearest_swap = 2 * max(1, *puzzle.weights) * max(puzzle.costs, default=1)
        if self.dearest_swap > self.largest_number:
            raise TooLarge("the costs are too large for prices")
        charge(STEP_SIZE * cells)
        self.starts, self.homes = np.array(starts, np.int64), np.array(homes, np.int64)
        self.colours = np.array([puzzle.start[v] for v in starts], np.int64)
        self.home_colours = np.array([puzzle.target[v] for v in homes], np.int64)
        self.weights = np.array(puzzle.weights, np.int64)[self.colours]
        self.lightest = min(puzzle.weights)
        others = (weight for c, weight in enumerate(puzzle.weights) if c not in chosen)
        self.lightest_bystander = min(others, default=self.lightest)

        ends, nothing = np.array(puzzle.edges, np.int64), np.zeros(self.count, np.int64)
        self.tails = np.concatenate([ends.ravel(), self.homes])
        self.heads = np.concatenate([ends[:, ::-1].ravel(), nothing + self.end])
        self.lengths = np.concatenate([np.array(puzzle.costs, np.int64).repeat(2), nothing])

        self.swap_once = self.weights[:, None] == self.weights
        self.may_pay_fee = self.swap_once | puzzle.is_tree
        start = np.array(puzzle.start, np.int64)
        is_unique = np.array(puzzle.counts, np.int64)[start] == 1
        # The vertices whose own token must be there again at the end.
        self.is_restored = np.append(
            is_unique & (start == np.array(puzzle.target, np.int64)), False
        )
