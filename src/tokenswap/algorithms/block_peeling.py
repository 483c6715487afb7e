"""A schedule of block moves on a tree: bring each leaf its colour, a whole run at a time.

It is short where the tokens lie in few runs of one colour, and is seldom cheap.
"""

from __future__ import annotations

from tokenswap.problem.puzzle import Puzzle

BlockMove = tuple[int, int, int]  # as in problem/block_moves.py
_MOST_VISITS = 30_000_000  # vertices, over all searches for a token


def block_moves(puzzle: Puzzle) -> list[BlockMove] | None:
    """None if the runs are too many."""
    colours, degree, target = list(puzzle.start), list(puzzle.degrees), puzzle.target
    right, wrong = [v for v, own in enumerate(degree) if own == 1], list[int]()
    moves, visits = list[BlockMove](), 0
    while right or wrong:
        is_tested, leaf = not right, (right or wrong).pop()
        if colours[leaf] != target[leaf] and not is_tested:
            wrong.append(leaf)  # the leaves that are right go first, which keeps them still
            continue
        if colours[leaf] != target[leaf]:
            path, searched = _way_to(puzzle, colours, degree, leaf)
            count = len(path) - 1
            _extend(puzzle, colours, degree, path)
            tokens = [colours[vertex] for vertex in path]
            for vertex, colour in zip(path, tokens[count:] + tokens[:count], strict=True):
                colours[vertex] = colour
            moves.append((leaf, path[-1], count))
            if (visits := visits + searched + len(path)) > _MOST_VISITS:
                return None
        degree[leaf] = 0
        for vertex in puzzle.neighbours[leaf]:
            degree[vertex] -= degree[vertex] > 0
            right += [vertex] * (degree[vertex] == 1)
    return moves


def _way_to(
    puzzle: Puzzle, colours: list[int], degree: list[int], leaf: int
) -> tuple[list[int], int]:
    """The path from the leaf to the nearest token for it, and how many vertices that searched."""
    queue, parent = [leaf], {leaf: leaf}
    for u in queue:
        if colours[u] == puzzle.target[leaf]:
            break
        for v in puzzle.neighbours[u]:
            if degree[v] and v not in parent:
                parent[v] = u
                queue.append(v)
    path = [u]
    while path[-1] != leaf:
        path.append(parent[path[-1]])
    return path[::-1], len(queue)


def _extend(puzzle: Puzzle, colours: list[int], degree: list[int], path: list[int]) -> None:
    """Take in the tokens behind the last, while the next vertex from the leaf wants one too."""
    colour, taken = colours[path[-1]], 1
    while puzzle.target[path[taken]] == colour and degree[path[taken]] == 2:
        behind = (v for v in puzzle.neighbours[path[-1]] if v != path[-2] and degree[v])
        if (vertex := next((v for v in behind if colours[v] == colour), None)) is None:
            return
        path.append(vertex)
        taken += 1
