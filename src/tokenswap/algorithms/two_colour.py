"""Two colours on any graph (Yamanaka et al.; Section 6 of the paper has the case of trees).

Every useful swap on an edge costs the same, and moves one token of colour 1 over it. So a cheapest
flow of that colour is a bound, and swapping wherever the flow has a token ready to cross meets it.
On a tree the flow is each subtree's surplus, and all takes O(n + swaps).
"""

from __future__ import annotations

from collections import Counter

from tokenswap.algorithms.flow import Flow, cheapest_flow, length_of
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.problem.tree import RootedTree


def _surpluses(puzzle: Puzzle) -> tuple[list[int], list[int]]:
    """Each vertex's parent, and the tokens of colour 1 that must leave its subtree."""
    tree = RootedTree(puzzle)
    surplus = [held - wanted for held, wanted in zip(puzzle.start, puzzle.target, strict=True)]
    for vertex in reversed(tree.order[1:]):
        surplus[tree.parent[vertex]] += surplus[vertex]
    return tree.parent, surplus


def two_colour_flow(puzzle: Puzzle) -> Flow:
    """Of colour 1."""
    if not puzzle.is_tree:
        ends = (
            [v for v, colour in enumerate(end) if colour] for end in (puzzle.start, puzzle.target)
        )
        return cheapest_flow(puzzle, *ends)
    parent, surplus = _surpluses(puzzle)
    flows = ((v, flow) for v, flow in enumerate(surplus) if flow)
    return Counter({(v, parent[v]) if flow > 0 else (parent[v], v): abs(flow) for v, flow in flows})


def two_colour_cost(puzzle: Puzzle) -> int:
    if puzzle.is_tree and puzzle.is_even:
        return sum(puzzle.weights) * sum(map(abs, _surpluses(puzzle)[1]))
    return sum(puzzle.weights) * length_of(puzzle, two_colour_flow(puzzle))


def two_colour_swaps(puzzle: Puzzle, flow: Flow | None = None) -> Swaps:
    """Each vertex that lacks a token pulls the nearest one along the remaining flow."""
    suppliers: list[list[int]] = [[] for _ in puzzle.start]  # one entry for each unit of flow
    for (tail, head), units in (two_colour_flow(puzzle) if flow is None else flow).items():
        suppliers[head] += [tail] * units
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
