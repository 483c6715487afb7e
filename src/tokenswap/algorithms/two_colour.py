"""Two colours on any tree (Yamanaka et al.; Section 6 of the paper), in O(n + swaps).

Every useful swap costs the same, and each edge must carry the surplus of one colour on its
one side. Swapping wherever that surplus has a token ready to cross meets this bound.
"""

from __future__ import annotations

from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.problem.tree import RootedTree


def is_two_coloured_tree(puzzle: Puzzle) -> bool:
    return puzzle.is_tree and puzzle.colours <= 2


def _surpluses(puzzle: Puzzle) -> tuple[list[int], list[int]]:
    """Each vertex's parent, and the tokens of colour 1 that must leave its subtree."""
    tree = RootedTree(puzzle)
    surplus = [held - wanted for held, wanted in zip(puzzle.start, puzzle.target, strict=True)]
    for vertex in reversed(tree.order[1:]):
        surplus[tree.parent[vertex]] += surplus[vertex]
    return tree.parent, surplus


def two_colour_cost(puzzle: Puzzle) -> int:
    return sum(puzzle.weights) * sum(map(abs, _surpluses(puzzle)[1]))


def two_colour_swaps(puzzle: Puzzle) -> Swaps:
    """Each vertex that lacks a token pulls the nearest one along the remaining flow."""
    parent, surplus = _surpluses(puzzle)
    suppliers: list[list[int]] = [[] for _ in parent]  # one entry for each unit of flow
    for vertex, flow in enumerate(surplus):
        if flow:
            tail, head = (vertex, parent[vertex]) if flow > 0 else (parent[vertex], vertex)
            suppliers[head] += [tail] * abs(flow)
    colour, swaps = list(puzzle.start), []
    lacking = [v for v, wanted in enumerate(puzzle.target) if wanted > colour[v]]
    while lacking:
        way = [lacking.pop()]
        while not colour[way[-1]]:
            way.append(suppliers[way[-1]].pop())
        colour[way[0]], colour[way[-1]] = 1, 0
        swaps += [(way[step], way[step - 1]) for step in range(len(way) - 1, 0, -1)]
        if puzzle.target[way[-1]]:
            lacking.append(way[-1])
    return swaps
