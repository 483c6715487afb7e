"""The cycle algorithm (Yamanaka et al.; Section 2.4 of the paper), on trees.

It sorts the permutation's cycles one at a time in at most D swaps, where D is the sum of
the tokens' distances, and so in at most twice the optimum.
"""

from __future__ import annotations

from tokenswap.algorithms.assignment import destinations
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.problem.tree import RootedTree


def cycle_swaps(puzzle: Puzzle) -> Swaps:
    """Each token walks up to the next in its cycle, and the last walks home."""
    toward, home = RootedTree(puzzle).toward, destinations(puzzle)
    token, place = list(range(puzzle.size)), list(range(puzzle.size))
    swaps: Swaps = []

    def step(u: int, v: int) -> None:
        token[u], token[v] = token[v], token[u]
        place[token[u]], place[token[v]] = u, v
        swaps.append((u, v))

    for first in range(puzzle.size):
        if place[first] == home[first]:
            continue
        walker = first
        while (following := home[walker]) != first:
            while (onward := toward(place[walker], place[following])) != place[following]:
                step(place[walker], onward)
            walker = following
        while place[walker] != first:
            step(place[walker], toward(place[walker], first))
    return swaps
