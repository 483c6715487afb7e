"""The independent checker of schedules that are too long to write out swap by swap.

A *block move* `[u, v, k]` acts on a tree's path from u to v. Its first k tokens change places with
the others, and each of those k swaps once with each of the others.
"""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from tokenswap.problem.errors import quoted
from tokenswap.problem.instance import Instance, parts_of, vertex_index
from tokenswap.problem.replay import CheckFailed, require_target
from tokenswap.problem.tree import RootedTree

MOST_MOVED = 100_000_000  # tokens, over all moves


def colour_steps(instance: Instance, moves: object) -> Counter[int]:
    """Play block moves from the start to the target. Returns each colour's steps."""
    parts = parts_of(instance)
    if not parts.puzzle.is_tree or parts.edge_costs is not None:
        raise CheckFailed("block moves need a tree without edge costs")
    if not isinstance(moves, list | tuple):
        raise CheckFailed("block_moves: expected a list")
    tree, colours, steps, moved = RootedTree(parts.puzzle), [*parts.puzzle.start], Counter[int](), 0
    for number, move in enumerate(moves):
        path, count = _path_and_count(instance, tree, move, f"block_moves[{number}]")
        if (moved := moved + len(path)) > MOST_MOVED:
            raise CheckFailed(f"the block moves move over {MOST_MOVED:,} tokens in all")
        tokens = [colours[vertex] for vertex in path]
        first, second = tokens[:count], tokens[count:]
        for block, length in ((first, len(second)), (second, len(first))):
            steps.update({colour: own * length for colour, own in Counter(block).items()})
        for vertex, colour in zip(path, second + first, strict=True):
            colours[vertex] = colour
    require_target(instance, colours)
    return steps


def block_cost(instance: Instance, moves: object) -> int | Fraction:
    steps, weights = colour_steps(instance, moves), parts_of(instance).weights
    if weights is None:
        return steps.total() // 2
    return sum(weights[colour] * count for colour, count in steps.items())


def _path_and_count(
    instance: Instance, tree: RootedTree, move: object, place: str
) -> tuple[list[int], int]:
    if not isinstance(move, list | tuple) or len(move) != 3 or type(move[2]) is not int:
        raise CheckFailed(f"{place}: expected two vertices and a number, found {quoted(move)}")
    u, v = vertex_index(instance, move[0]), vertex_index(instance, move[1])
    if u is None or v is None:
        raise CheckFailed(f"{place}: unknown vertex {quoted(move[u is not None])}")
    path = tree.path(u, v)
    if not 0 < move[2] < len(path):
        raise CheckFailed(f"{place}: {quoted(move[2])} does not split a path of {len(path)} tokens")
    return path, move[2]
