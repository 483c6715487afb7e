"""The kind `cubes`: the tree of `branch` in pieces, each under a cost partition of its own."""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.checker.allowance import charge, released
from tokenswap.checker.context import Context
from tokenswap.checker.fields import list_in, rows_in
from tokenswap.checker.kinds import branch_kernel
from tokenswap.checker.kinds.branch import Search, TreeNode
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

_NODE_SIZE = 400  # bytes, besides its tokens and closed pairs


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    """Every node at the bottom of `splits` is refuted under the partition that it names."""
    search, partitions = Search(puzzle, entry, budget, context), list_in(entry, "partitions")
    if not all(isinstance(partition, dict) for partition in partitions):
        raise CheckFailed("each of the proof's 'partitions' must be an object")
    pieces = _pieces(search, rows_in(entry, "splits"), len(partitions))
    for nodes, partition in zip(pieces, partitions, strict=True):
        with released():
            search.refute_below(nodes, partition)


def _pieces(search: Search, splits: list[int], count: int) -> list[list[TreeNode]]:
    """The nodes of each piece. `splits` is the top of the tree in preorder.

    An edge's number is a branching on that edge. The branch without the swap comes first. A number
    -1 - p ends a path, and gives its node to piece p.
    """
    puzzle, pieces = search.puzzle, [list[TreeNode]() for _ in range(count)]
    charge(len(splits) * (puzzle.size**2 + 8 * puzzle.size + _NODE_SIZE))
    pending = [TreeNode.root(puzzle)]
    for split in splits:
        if not pending or not -count <= split < len(puzzle.edges):
            raise CheckFailed("the proof's 'splits' has a number too many, or one out of range")
        node = pending.pop()
        if split < 0:
            pieces[-1 - split].append(node)
            continue
        (u, v), token, closed = puzzle.edges[split], list(node.token), node.closed.copy()
        if closed[token[u], token[v]]:
            raise CheckFailed("the proof's 'splits' branches on a pair that is closed")
        closed[token[u], token[v]] = closed[token[v], token[u]] = 1
        arrays = np.array(token, np.int64), node.closed.reshape(-1)
        if split != branch_kernel.edge_to_close(search.automorphisms, *arrays):
            token[u], token[v] = token[v], token[u]
            pending.append(TreeNode(tuple(token), closed, node.swaps + 1))
        pending.append(TreeNode(node.token, closed, node.swaps))
    if pending:
        raise CheckFailed("the proof's 'splits' leaves out a branch")
    return pieces
