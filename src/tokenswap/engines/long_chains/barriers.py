"""Where a barrier may be: between the ends of the longest runs of one colour."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from tokenswap.checker.bounds.overtaking import TreeFlows
from tokenswap.checker.bounds.supply import Barrier
from tokenswap.checker.kinds.supply import MOST_SOURCES
from tokenswap.problem.puzzle import Edge, Puzzle

_RUNS = 4  # the longest, in the start and in the target
_MOST_ENDS = MOST_SOURCES  # of those runs, over which another colour must flow


class Candidate(NamedTuple):
    entrance: Edge
    prices: dict[int, int]  # for each source, the cost of overtaking on the way from it

    def within(self, slack: int) -> Barrier:
        return Barrier(self.entrance, tuple(v for v, own in self.prices.items() if own > slack))


def runs_of(puzzle: Puzzle, arrangement: tuple[int, ...]) -> list[int]:
    """For each vertex, the least vertex of its *run*: a connected set that holds one colour."""
    alike = [(u, v) for u, v in puzzle.edges if arrangement[u] == arrangement[v]]
    return puzzle.with_edges(alike).component_of


def _ends(puzzle: Puzzle, arrangement: tuple[int, ...]) -> list[Edge]:
    """The arcs that leave the longest runs."""
    run = runs_of(puzzle, arrangement)
    longest = {first for first, _ in Counter(run).most_common(_RUNS)}
    borders = [(u, v) for u, v in puzzle.edges if run[u] != run[v]]
    return [(u, v) for edge in borders for u, v in (edge, edge[::-1]) if run[u] in longest]


def candidates(flows: TreeFlows) -> list[Candidate]:
    """Only a colour that flows from the source to the entrance can be kept from its homes."""
    puzzle = flows.puzzle
    exits = [(v, u) for u, v in _ends(puzzle, puzzle.start)]
    exits = [arc for arc in exits if flows.over([arc]).any()][:_MOST_ENDS]
    entrances = [arc for arc in _ends(puzzle, puzzle.target) if flows.over([arc]).any()]
    sides = {entrance: flows.beyond(*entrance) for entrance in entrances[:_MOST_ENDS]}
    found = list[Candidate]()
    for entrance, inside in sorted(sides.items(), key=lambda pair: -pair[1].sum()):
        entering, prices = flows.over([entrance]) > 0, dict[int, int]()
        for source, onwards in exits:
            if not inside[source] and (entering & (flows.over([(source, onwards)]) > 0)).any():
                path = flows.tree.path(source, entrance[1])
                if path[1] == onwards and (price := flows.overtaking(path)):
                    prices[source] = price
        # An entrance within another has fewer homes to fill, so it must bar more to be of use.
        around = (own for own in found if (sides[own.entrance] >= inside).all())
        if prices and not any(Counter(own.prices) >= Counter(prices) for own in around):
            found.append(Candidate(entrance, prices))
    return found
