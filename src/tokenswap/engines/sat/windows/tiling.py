"""Where the windows lie."""

from __future__ import annotations

from random import Random

from tokenswap.problem.puzzle import Puzzle

_FULL = 0.7  # of the size, from which a subtree is cut off; it may end up larger


def tiles(puzzle: Puzzle, size: int, random: Random) -> list[list[int]]:
    """Connected sets of about this many vertices that cover the tree, in other places each time."""
    order = [root := random.randrange(puzzle.size)]
    parent = {root: root}
    for u in order:
        order += (fresh := [v for v in puzzle.neighbours[u] if v not in parent])
        parent |= dict.fromkeys(fresh, u)
    below, found = {vertex: [vertex] for vertex in order}, []
    for vertex in order[:0:-1]:
        if len(below[vertex]) >= _FULL * size:
            found.append(sorted(below[vertex]))
        else:
            below[parent[vertex]] += below[vertex]
    return [*found, sorted(below[root])]


def around(puzzle: Puzzle, centre: int, size: int, random: Random) -> list[int]:
    """A connected set of about this many vertices, with the leaves that hang on it."""
    inside, edge_of_it = {centre}, list(puzzle.neighbours[centre])
    while edge_of_it and len(inside) < size:
        vertex = edge_of_it.pop(min(random.randrange(len(edge_of_it)) for _ in range(2)))
        inside.add(vertex)
        edge_of_it += [v for v in puzzle.neighbours[vertex] if v not in inside]
    return sorted([*inside, *(vertex for vertex in edge_of_it if puzzle.degrees[vertex] == 1)])
