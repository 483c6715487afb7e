"""The distance bound: every token must at least walk to a vertex of its colour.

Heights for a colour are numbers on the vertices that differ across an edge by at most its cost.
The weighted drop from start to target is then a bound. The best heights give the optimal
transport cost; on a tree that is the sum of w(c) |f(c, e)| cost(e) over colours and edges.
"""

from __future__ import annotations

from collections.abc import Callable

from tokenswap.algorithms.flow import cheapest_flow, length_of
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.tree import RootedTree


def distance_bound(puzzle: Puzzle, should_stop: Callable[[], bool] = lambda: False) -> int:
    """The bound of a connected puzzle. If stopped early, that of the colours so far."""
    if puzzle.is_tree:
        return _tree_bound(puzzle)
    total, at_start, at_end = 0, puzzle.places(puzzle.start), puzzle.places(puzzle.target)
    for colour in range(puzzle.colours):
        if should_stop():
            break
        weight, sources, sinks = puzzle.weights[colour], at_start[colour], at_end[colour]
        if sources != sinks and len(sinks) == 1:
            total += weight * puzzle.lengths_from(sinks)[sources[0]]
        elif sources != sinks:
            total += weight * length_of(puzzle, cheapest_flow(puzzle, sources, sinks))
    return total


def _tree_bound(puzzle: Puzzle) -> int:
    """Merge each subtree's surplus of every colour into its parent's, small into large."""
    tree, weights = RootedTree(puzzle), puzzle.weights
    surplus: list[dict[int, int] | None] = [None] * puzzle.size
    load = [0] * puzzle.size
    total = 0
    for vertex in reversed(tree.order):
        big, weight = surplus[vertex] or {}, load[vertex]
        small = [(puzzle.start[vertex], 1), (puzzle.target[vertex], -1)]
        weight += _absorb(big, small, weights)
        surplus[vertex] = None
        if (parent := tree.parent[vertex]) >= 0:
            total += weight * puzzle.cost_of(parent, vertex)
            other = surplus[parent] or {}
            if len(other) > len(big):
                big, other, weight = other, big, load[parent]
            surplus[parent], load[parent] = big, weight + _absorb(big, list(other.items()), weights)
    return total


def _absorb(surplus: dict[int, int], extra: list[tuple[int, int]], weights: tuple[int, ...]) -> int:
    """Add `extra` to `surplus`; returns the change in its weighted size."""
    change = 0
    for colour, count in extra:
        before = surplus.pop(colour, 0)
        if before + count:
            surplus[colour] = before + count
        change += weights[colour] * (abs(before + count) - abs(before))
    return change
