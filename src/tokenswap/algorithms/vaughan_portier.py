"""The Vaughan-Portier algorithm (Section 2.4 of the paper), on trees.

It builds the schedule from both ends. Each operation lowers the sum D of the tokens'
distances by 2 for at most two swaps, so it takes between D / 2 and D.
"""

from __future__ import annotations

from tokenswap.algorithms.assignment import destinations
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.problem.tree import RootedTree


def vaughan_portier_swaps(puzzle: Puzzle) -> Swaps:
    toward = RootedTree(puzzle).toward
    goal = destinations(puzzle)  # of the token on each vertex
    source = [0] * puzzle.size  # of the token bound for each vertex
    for vertex, home in enumerate(goal):
        source[home] = vertex
    first: Swaps = []
    last: Swaps = []
    # Only edges at a vertex whose token or whose awaited token changed need another look.
    changed = list(range(puzzle.size))
    shoves: list[int] = []
    blocked: dict[int, list[int]] = {}  # operation C applies to these once that token is home

    def exchange(ends: list[int], other_ends: list[int], swaps: Swaps, u: int, v: int) -> None:
        ends[u], ends[v] = ends[v], ends[u]
        other_ends[ends[u]], other_ends[ends[v]] = u, v
        swaps.append((u, v))
        changed.extend((u, v, ends[u], ends[v]))

    while changed or shoves:
        is_last_resort = not changed
        u = (changed or shoves).pop()
        if goal[u] == u:
            shoves += blocked.pop(u, [])
            continue
        v, w = toward(u, goal[u]), toward(u, source[u])
        if toward(v, goal[v]) == u:  # operation A
            exchange(goal, source, first, u, v)
        elif toward(w, source[w]) == u:  # operation B
            exchange(source, goal, last, u, w)
        elif v == w and not is_last_resort:
            shoves.append(u)
        elif v == w and goal[v] == v:  # operation C
            exchange(goal, source, first, u, v)
            exchange(source, goal, last, u, v)
        elif v == w:
            blocked.setdefault(v, []).append(u)
    return first + last[::-1]
