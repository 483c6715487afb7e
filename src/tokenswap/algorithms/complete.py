"""A complete graph: distinct tokens of any weights, or equal weights with one repeated colour.

A swap splits or joins cycles, so a cycle of k tokens takes k - 1 swaps (Cayley, 1849). With
weights, its lightest token takes part in them all, unless it is cheaper to borrow the lightest of
all for k + 1 swaps. That is the formula of the contest problem "Silly Sort" (ICPC, 2002).
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence

from tokenswap.problem.puzzle import Puzzle, Swaps


def is_complete(puzzle: Puzzle) -> bool:
    return 2 * len(puzzle.edges) == puzzle.size * (puzzle.size - 1)


def suits_complete(puzzle: Puzzle) -> bool:
    repeated = sum(count > 1 for count in puzzle.counts)
    return is_complete(puzzle) and puzzle.is_even and repeated <= puzzle.is_uniform


def _cycles(goals: Sequence[int], firsts: Iterable[int] = ()) -> Iterator[list[int]]:
    """A token with the goal -1 ends a chain, which must begin at one of `firsts`."""
    is_seen = bytearray(len(goals))
    for vertex in (*firsts, *range(len(goals))):
        cycle = []
        while vertex >= 0 and not is_seen[vertex]:
            cycle.append(vertex)
            is_seen[vertex], vertex = 1, goals[vertex]
        if len(cycle) > 1:
            yield cycle


def _own_cycles(puzzle: Puzzle) -> Iterator[list[int]]:
    homes = puzzle.places(puzzle.target)
    goals = [homes[colour][0] if len(homes[colour]) == 1 else -1 for colour in puzzle.start]
    return _cycles(goals, (vertex for own in homes if own[1:] for vertex in own))


def _reflections(cycles: Iterable[list[int]]) -> Swaps:
    """A cycle is two of them."""
    rings = [(cycle[1:], cycle[1:] + cycle[:1]) for cycle in cycles]
    return [
        (own[layer][at], own[layer][-1 - at])
        for layer in (0, 1)
        for own in rings
        for at in range(len(own[layer]) // 2)
    ]


def in_two_layers(goals: Sequence[int]) -> Swaps:
    """With the fewest swaps. The token on v goes to `goals[v]`."""
    return _reflections(_cycles(goals))


def complete_swaps(puzzle: Puzzle) -> Swaps:
    if puzzle.is_uniform:
        return _reflections(_own_cycles(puzzle))
    weight, swaps = [puzzle.weights[colour] for colour in puzzle.start], Swaps()
    lightest = puzzle.weights.index(least := min(puzzle.weights))
    lender = puzzle.target.index(lightest)  # its cycle comes first, so it is there by then
    for cycle in sorted(_own_cycles(puzzle), key=lambda own: lender not in own):
        first = min(range(len(cycle)), key=lambda at: weight[cycle[at]])
        way, own = [cycle[first - at] for at in range(len(cycle))], weight[cycle[first]]
        round_trip = list(itertools.pairwise(way))
        if own + (len(cycle) + 1) * least < (len(cycle) - 2) * own:
            round_trip = [(lender, way[0]), *round_trip, (lender, way[-1])]
        swaps += round_trip
    return swaps


def complete_cost(puzzle: Puzzle) -> int:
    return puzzle.play(complete_swaps(puzzle)).cost
