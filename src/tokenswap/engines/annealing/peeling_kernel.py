"""The peeler's kernels. Tokens are named by their homes.

`toward[goal, v]` is the neighbour of v on the way to `goal`. `held` has each vertex's token, and
`place` each token's vertex.
"""

from __future__ import annotations

from typing import NamedTuple

from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Array, Ints


class Board(NamedTuple):
    toward: Array
    held: Ints
    place: Ints
    swaps: Array


@kernel
def fill_toward(first: Array, ends: Array, queue: Ints, toward: Array) -> None:
    for goal in range(len(toward)):
        queue[0], toward[goal, goal], count = goal, goal, 1
        for done in range(len(toward)):
            u = queue[done]
            for at in range(first[u], first[u + 1]):
                if ends[at] != toward[goal, u]:
                    queue[count], toward[goal, ends[at]], count = ends[at], u, count + 1


@helper
def bring(board: Board, token: int, goal: int, count: int) -> int:
    """Swap the token all the way to `goal`. Returns the number of swaps so far."""
    toward, held, place, swaps = board
    while place[token] != goal:
        u = place[token]
        v = toward[goal, u]
        held[u], held[v] = held[v], token
        place[held[u]], place[token] = u, v
        swaps[count, 0], swaps[count, 1], count = u, v, count + 1
    return count


@kernel
def sink(board: Board, tokens: Ints, leaf: int, is_filled: Array) -> int:
    """Bring each token as near to the leaf as the earlier ones let it come."""
    count = 0
    for token in tokens:
        goal = leaf
        while is_filled[goal]:
            goal = board.toward[board.place[token], goal]
        is_filled[goal], count = True, bring(board, token, goal, count)
    return count


@kernel
def peel(board: Board, degree: Ints, penalty: float, noise: Array, count: int) -> int:
    """Bring a leaf's token home and drop the leaf, until one vertex is left.

    The next leaf is the one with the longest way, less `penalty` for each token on it that would be
    pushed away from its home.
    """
    toward, held, place, _ = board
    for _ in range(len(held) - 1):
        best, chosen = -1e18, 0
        for leaf in range(len(held)):
            if degree[leaf] != 1:
                continue
            u, score = place[leaf], noise[leaf]
            if u == leaf:
                chosen = leaf
                break
            while u != leaf:
                v = toward[leaf, u]
                score += 1 - penalty * (toward[held[v], v] != u)
                u = v
            if score > best:
                best, chosen = score, leaf
        count = bring(board, chosen, chosen, count)
        degree[chosen], other = 0, 0
        while degree[other] == 0:
            other += 1
        degree[toward[other, chosen]] -= 1
    return count
