"""Tokens of equal weight on a complete graph, of which only one colour may repeat (Cayley, 1849).

A swap splits or joins cycles, so a cycle of k tokens takes k - 1 swaps. Sending any token of its
own colour straight home never joins two.
"""

from __future__ import annotations

from tokenswap.problem.puzzle import Puzzle, Swaps


def is_complete(puzzle: Puzzle) -> bool:
    return 2 * len(puzzle.edges) == puzzle.size * (puzzle.size - 1)


def suits_complete(puzzle: Puzzle) -> bool:
    return is_complete(puzzle) and puzzle.is_uniform and sum(n > 1 for n in puzzle.counts) <= 1


def complete_swaps(puzzle: Puzzle) -> Swaps:
    held, homes, swaps = list(puzzle.start), puzzle.places(puzzle.target), []
    for vertex in range(puzzle.size):
        while len(home := homes[held[vertex]]) == 1 and home[0] != vertex:
            swaps.append((vertex, home[0]))
            held[vertex], held[home[0]] = held[home[0]], held[vertex]
    return swaps


def complete_cost(puzzle: Puzzle) -> int:
    return 2 * puzzle.weights[0] * len(complete_swaps(puzzle))
