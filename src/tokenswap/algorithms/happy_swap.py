"""The happy swap algorithm (Akers and Krishnamurthy; Section 2.4 of the paper).

On a tree it takes at most D swaps, where D is the sum of the tokens' distances, and so at
most twice the optimum. On other graphs it also rotates longer cycles of tokens, as Miltzow
et al. do, and sends tokens along their cheapest ways.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from tokenswap.algorithms.assignment import destinations, spanning_tree
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.problem.tree import RootedTree

_LARGEST_ROUTING_TABLE = 2_000_000  # vertices times edges


def happy_swaps(puzzle: Puzzle) -> Swaps:
    """Follow where tokens want to go until that closes a cycle or meets a token at home."""
    toward, goal = _router(puzzle), destinations(puzzle)
    swaps: Swaps = []
    unsettled = list(range(puzzle.size))
    on_walk = [False] * puzzle.size
    walk: list[int] = []
    while walk or unsettled:
        if not walk:
            vertex = unsettled.pop()
            if goal[vertex] == vertex:
                continue
        else:
            last = walk[-1]
            vertex = toward(last, goal[last])
            if on_walk[vertex]:  # happy swaps: every token on the cycle takes a step
                while True:
                    head = walk.pop()
                    on_walk[head] = False
                    unsettled.append(head)
                    if head == vertex:
                        break
                    goal[head], goal[walk[-1]] = goal[walk[-1]], goal[head]
                    swaps.append((walk[-1], head))
                continue
            if goal[vertex] == vertex:  # a shove
                goal[last], goal[vertex] = goal[vertex], goal[last]
                swaps.append((last, vertex))
        on_walk[vertex] = True
        walk.append(vertex)
    return swaps


def _router(puzzle: Puzzle) -> Callable[[int, int], int]:
    if puzzle.is_tree:
        return RootedTree(puzzle).toward
    if puzzle.size * len(puzzle.edges) > _LARGEST_ROUTING_TABLE:
        return RootedTree(spanning_tree(puzzle)).toward

    @cache
    def lengths(goal: int) -> list[int]:
        return puzzle.lengths_from([goal])

    def toward(u: int, goal: int) -> int:
        left = lengths(goal)
        return min(puzzle.neighbours[u], key=lambda v: puzzle.cost_of(u, v) + left[v])

    return toward
