"""Distinct tokens of equal weight on a ring (Jerrum, 1985).

Unroll the ring into a line, and give each token a way home, so that the ways add up to zero and no
two differ by more than one lap. The swaps are then exactly the pairs whose ways cross.
"""

from __future__ import annotations

import itertools

from tokenswap.algorithms.path import path_cost
from tokenswap.problem.puzzle import Puzzle, Swaps


def is_ring(puzzle: Puzzle) -> bool:
    is_round = len(puzzle.edges) == puzzle.size and set(puzzle.degrees) == {2}
    return is_round and puzzle.is_connected


def circle(puzzle: Puzzle) -> list[int]:
    """The vertices in order."""
    order = [0, puzzle.neighbours[0][0]]
    while len(order) < puzzle.size:
        order.append(sum(puzzle.neighbours[order[-1]]) - order[-2])
    return order


def _goals(puzzle: Puzzle, order: list[int]) -> list[int]:
    """Where each token ends on the unrolled ring."""
    size, home = puzzle.size, {puzzle.target[vertex]: at for at, vertex in enumerate(order)}
    ways = [(home[puzzle.start[vertex]] - at) % size for at, vertex in enumerate(order)]
    for at in sorted(range(size), key=ways.__getitem__, reverse=True)[: sum(ways) // size]:
        ways[at] -= size
    return [at + way for at, way in enumerate(ways)]


def ring_swaps(puzzle: Puzzle) -> Swaps:
    size, goals = puzzle.size, _goals(puzzle, order := circle(puzzle))
    edges = list(itertools.pairwise([*order, order[0]]))
    swaps, unchecked = [], list(range(size))
    while unchecked:
        here = unchecked.pop()
        there, lap = (here + 1) % size, size * (here + 1 == size)
        if goals[here] > goals[there] + lap:
            goals[here], goals[there] = goals[there] + lap, goals[here] - lap
            swaps.append(edges[here])
            unchecked += (here - 1) % size, there
    return swaps


def ring_cost(puzzle: Puzzle) -> int:
    """The crossings within two laps, less those within the second alone."""
    goals = _goals(puzzle, circle(puzzle))

    def crossings(line: list[int]) -> int:
        rank = {goal: at for at, goal in enumerate(sorted(line))}
        edges, places = tuple(itertools.pairwise(range(len(line)))), tuple(range(len(line)))
        weights = (puzzle.weights[0],) * len(line)
        return path_cost(Puzzle(edges, tuple(map(rank.__getitem__, line)), places, weights))

    return crossings([*goals, *(goal + puzzle.size for goal in goals)]) - crossings(goals)
