"""A few tokens on a large graph. models/few-tokens.md has the terms.

The bounds are the lemmas `counting`, `groups`, `weighted-movers` and `needed-part`.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from tokenswap.checker.allowance import charge, released
from tokenswap.checker.bounds.movers import Trips, assignments, moving_colours
from tokenswap.problem.arrays import Ints
from tokenswap.problem.puzzle import Edge, Puzzle
from tokenswap.problem.replay import CheckFailed

_MOST_KEPT = 2_000_000  # distances
_CELL_SIZE = 32  # bytes for a mover and an arc, in all the arrays of `Ways`


class Roads:
    """What depends on the graph alone, which must be connected."""

    def __init__(self, puzzle: Puzzle) -> None:
        self.puzzle, self._rows = puzzle, dict[int, Ints]()
        ends = np.array(puzzle.edges, np.int64)
        self.tails, self.heads = ends.ravel(), ends[:, ::-1].ravel()

    def distances(self, vertex: int) -> Ints:
        if (row := self._rows.get(vertex)) is None:
            if len(self._rows) * self.puzzle.size > _MOST_KEPT:
                self._rows = {}
            self._rows[vertex] = row = np.array(self.puzzle.distances_from([vertex]), np.int64)
        return row


class Ways:
    """The movers of one assignment. The arrays have a row for each, and are made when needed."""

    def __init__(self, roads: Roads, trips: Trips) -> None:
        self.roads, self.trips = roads, trips
        self.lengths = [int(roads.distances(start)[home]) for start, home in trips]

    @cached_property
    def behind(self) -> Ints:
        """Each vertex's distance from the mover's start."""
        charge(_CELL_SIZE * len(self.trips) * len(self.roads.tails))
        return np.stack([self.roads.distances(start) for start, _ in self.trips])

    @cached_property
    def ahead(self) -> Ints:
        """Each vertex's distance to the mover's home."""
        return np.stack([self.roads.distances(home) for _, home in self.trips])

    @cached_property
    def along(self) -> Ints:
        """The least excess with which the mover takes each arc."""
        return self._excess(self.roads.tails, self.roads.heads)

    @cached_property
    def against(self) -> Ints:
        """The same for each arc's reverse."""
        return self._excess(self.roads.heads, self.roads.tails)

    def _excess(self, tails: Ints, heads: Ints) -> Ints:
        least = np.array(self.lengths, np.int64)[:, None] - 1
        return self.behind[:, tails] + self.ahead[:, heads] - least

    @cached_property
    def gaps(self) -> list[list[int]]:
        """The least excess, of both together, with which two movers can swap."""
        return [(own + self.against).min(axis=1).tolist() for own in self.along]

    @contextlib.contextmanager
    def for_a_while(self) -> Iterator[None]:
        """The arrays are dropped at its end, so that only one assignment's are held at a time."""
        with released():
            yield
        for name in ("behind", "ahead", "along", "against"):
            vars(self).pop(name, None)

    def slack(self, group: Sequence[int], most: int) -> tuple[int, list[Edge]]:
        """For at most so many swaps: the excess and missed swaps allowed, and who can swap."""
        spare = most - sum(self.lengths[i] for i in group)
        pairs = list(itertools.combinations(group, 2))
        while True:
            near = [(i, j) for i, j in pairs if self.gaps[i][j] <= spare + len(pairs)]
            if len(near) == len(pairs):
                return spare + len(pairs), pairs
            pairs = near

    def bound_with_outsiders(self, group: Sequence[int]) -> int | None:
        """On the group's share, if it is charged for a swap with another; None if there is none."""
        others = [j for j in range(len(self.trips)) if j not in group]
        gaps = sorted(self.gaps[i][j] for i in group for j in others)
        least = sum(self.lengths[i] for i in group) - math.comb(len(group), 2)
        return min(
            (least + (gap + 1) // 2 - count for count, gap in enumerate(gaps, 1)), default=None
        )

    def near(self, excess: int) -> set[int]:
        """The vertices that some mover can visit with this excess."""
        lengths = np.array(self.lengths, np.int64)[:, None]
        return set(
            np.flatnonzero((self.behind + self.ahead <= lengths + excess).any(axis=0)).tolist()
        )


def movers_of(puzzle: Puzzle) -> list[Ways]:
    """For each assignment of homes; none if too many tokens move."""
    if (colours := moving_colours(puzzle)) is None:
        return []
    roads = Roads(puzzle)
    return [Ways(roads, trips) for trips in assignments(puzzle, colours)]


def cases_of(puzzle: Puzzle) -> list[Ways]:
    if not (cases := movers_of(puzzle)):
        raise CheckFailed("the proof is for a few tokens, and too many move")
    return cases


def cost_bound(puzzle: Puzzle, cases: Sequence[Ways], swaps: int) -> int:
    """For schedules of at least so many swaps: all tokens pay the least weight, movers the rest."""
    lightest = min(puzzle.weights)
    if puzzle.is_distinct:
        swaps += (swaps + len(cases[0].trips) - len(cycles_of(cases[0].trips))) % 2
    return 2 * lightest * swaps + min(
        sum(
            (puzzle.weights[puzzle.start[start]] - lightest) * length
            for (start, _), length in zip(ways.trips, ways.lengths, strict=True)
        )
        for ways in cases
    )


def cycles_of(trips: Trips) -> list[list[int]]:
    """Of movers whose homes are each other's starts, by their numbers."""
    mover_on = {start: at for at, (start, _) in enumerate(trips)}
    cycles: list[list[int]] = []
    while mover_on:
        cycles.append([mover_on.pop(min(mover_on))])
        while (home := trips[cycles[-1][-1]][1]) in mover_on:
            cycles[-1].append(mover_on.pop(home))
    return cycles


def needed_vertices(puzzle: Puzzle, cases: Sequence[Ways], budget: int) -> set[int]:
    """Without weights: if a schedule is within the budget, so is one on these vertices."""
    movers = range(len(cases[0].trips))
    is_rest_alike = puzzle.colours - len({puzzle.start[v] for v, _ in cases[0].trips}) == 1
    needed = {vertex for trip in cases[0].trips for vertex in trip}
    for ways in cases:
        with ways.for_a_while():
            slack = ways.slack(movers, budget // (2 * puzzle.weights[0]))[0]
            needed |= ways.near(slack * (2 - is_rest_alike))
    return needed
