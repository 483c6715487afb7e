"""A connected graph as hubs, and the chains of vertices of degree 1 or 2 between them."""

from __future__ import annotations

from tokenswap.problem.puzzle import Puzzle


def hubs_of(puzzle: Puzzle) -> list[int]:
    """The fewest that will do. Any further vertices may be called hubs too.

    Among unequal edges it matters where in a chain two tokens swap, so there are no chains.
    """
    if not puzzle.is_even:
        return list(range(puzzle.size))
    return [v for v, degree in enumerate(puzzle.degrees) if degree > 2] or [0]


def ways(puzzle: Puzzle, hubs: list[int]) -> list[list[int]]:
    """Each way is a hub and then one whole chain seen from it, or a hub next to it."""
    found = []
    for hub in hubs:
        for first in puzzle.neighbours[hub]:
            way = [hub, first]
            while way[-1] not in hubs:
                onward = [v for v in puzzle.neighbours[way[-1]] if v != way[-2] and v not in hubs]
                if not onward:
                    break
                way += onward
            if first not in hubs or hub < first:
                found.append(way)
    return found


def pieces(puzzle: Puzzle, hubs: list[int]) -> list[list[int]]:
    """Every hub by itself, then every chain once."""
    chains = {min(way[1:]): way[1:] for way in ways(puzzle, hubs) if way[1] not in hubs}
    return [[hub] for hub in hubs] + list(chains.values())
