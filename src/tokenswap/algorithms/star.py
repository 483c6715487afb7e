"""Weighted coloured token swapping on a star (Section 6.2 of the paper), in O(n).

Euler tours of the colour multigraph assign the tokens. Each locked cycle then needs a
token from outside it to unlock it, and three strategies differ in which token that is.
"""

from __future__ import annotations

from array import array
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from tokenswap.problem.puzzle import Puzzle, Swaps

STRATEGIES = (1, 2, 3)


def is_star(puzzle: Puzzle) -> bool:
    return puzzle.is_tree and max(puzzle.degrees) == puzzle.size - 1


@dataclass(frozen=True)
class Star:
    """A cycle lists vertices, each one's token bound for the next. Tokens go by their vertex."""

    centre: int
    weight: list[int]
    unlocked: list[int]  # begins with the centre
    locked: list[list[int]]
    happy: list[int]

    def lightest(self, tokens: Sequence[int]) -> int:
        return min(tokens, key=self.weight.__getitem__)

    def surcharges(self) -> dict[int, int]:
        """What each strategy that applies costs beyond the distance bound."""
        cycles, lightest_unlocked = len(self.locked), self.weight[self.lightest(self.unlocked)]
        surcharges = {1: 2 * lightest_unlocked * cycles}
        if cycles:
            lightest_locked = min(self.weight[token] for cycle in self.locked for token in cycle)
            if lightest_locked < lightest_unlocked:
                surcharges[2] = 2 * lightest_unlocked + 2 * lightest_locked * (cycles - 1)
            if self.happy:
                lightest_happy = self.weight[self.lightest(self.happy)]
                surcharges[3] = 2 * lightest_unlocked + 2 * lightest_happy * (cycles + 1)
        return surcharges

    def best_strategy(self, allowed: Collection[int] = STRATEGIES) -> int:
        surcharges = self.surcharges()
        return min((s for s in surcharges if s in allowed), key=surcharges.__getitem__)


def analyse(puzzle: Puzzle) -> Star:
    # Compact arrays, since the tours jump about in them.
    start, target = array("i", puzzle.start), puzzle.target
    centre = puzzle.degrees.index(puzzle.size - 1)
    happy = []
    # The multigraph's edges out of each colour, as linked lists of the vertices that want it.
    wanting, also_wanting = array("i", [-1]) * puzzle.colours, array("i", [-1]) * puzzle.size
    for vertex in range(puzzle.size):
        if vertex != centre and start[vertex] == target[vertex]:
            happy.append(vertex)
        elif vertex != centre:
            also_wanting[vertex], wanting[target[vertex]] = wanting[target[vertex]], vertex

    def euler_tour(first: int) -> list[int]:
        tour, trail = [], [first]
        while trail:
            colour = start[trail[-1]]
            if (onward := wanting[colour]) < 0:
                tour.append(trail.pop())
            else:
                wanting[colour] = also_wanting[onward]
                trail.append(onward)
        return tour[::-1]

    unlocked, locked = euler_tour(centre), []
    for colour in range(puzzle.colours):
        if (first := wanting[colour]) >= 0:
            wanting[colour] = also_wanting[first]
            locked.append(euler_tour(first))
    return Star(centre, [puzzle.weights[colour] for colour in start], unlocked, locked, happy)


def star_cost(puzzle: Puzzle) -> int:
    """The closed formula D_w + 2 w(x) + 2 min(w(a) (l - 1), w(h) (l + 1))."""
    star, weights = analyse(puzzle), puzzle.weights
    distance = sum(
        weights[held] + weights[wanted]
        for vertex, (held, wanted) in enumerate(zip(puzzle.start, puzzle.target, strict=True))
        if held != wanted and vertex != star.centre
    )
    cycles, weight = len(star.locked), star.weight
    lightest_unlocked = min(map(weight.__getitem__, star.unlocked))
    lightest_active = min([lightest_unlocked, *(weight[t] for cycle in star.locked for t in cycle)])
    unlocking = [lightest_active * (cycles - 1)]
    if star.happy:
        unlocking.append(weight[star.lightest(star.happy)] * (cycles + 1))
    return distance + 2 * lightest_unlocked + 2 * min(unlocking)


def star_swaps(puzzle: Puzzle, allowed: Collection[int] = STRATEGIES) -> Swaps:
    """A swap on a star is named by its leaf."""
    star = analyse(puzzle)
    strategy, cycles = star.best_strategy(allowed), star.locked
    enter: list[int] = []
    leave: list[int] = []
    if strategy == 2:
        key = star.lightest([token for cycle in cycles for token in cycle])
        own = next(cycle for cycle in cycles if key in cycle)
        cycles = [cycle for cycle in cycles if cycle is not own]
        after = own.index(key) + 1
        enter, leave = [key], own[after:] + own[:after]
    elif strategy == 3:
        enter = leave = [star.lightest(star.happy)]
    unlocking = [leaf for cycle in cycles for leaf in (*cycle, cycle[0])]
    pause = star.unlocked.index(star.lightest(star.unlocked)) + 1
    leaves = star.unlocked[1:pause] + enter + unlocking + leave + star.unlocked[pause:]
    return [(star.centre, leaf) for leaf in leaves]
