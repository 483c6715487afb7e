"""The kind `branch`: depth-first branch and bound on pairs of tokens, in exact int64."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from tokenswap.checker.allowance import charge
from tokenswap.checker.automorphisms import automorphisms_in
from tokenswap.checker.bounds.order_cuts import Cuts
from tokenswap.checker.context import Context
from tokenswap.checker.fields import SAFE, facing, integers, scale_of
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

_ROUND = 300_000  # steps of each worker, before the nodes that are left are dealt out again
_CELL_SIZE = 48  # bytes for three tokens and an arc: the rises, the cuts' shares and the distances


class TreeNode(NamedTuple):
    token: tuple[int, ...]
    closed: Array  # [c, k]: 1 if those two tokens may swap no more
    swaps: int  # so far

    @classmethod
    def root(cls, puzzle: Puzzle) -> TreeNode:
        return cls(puzzle.start, np.zeros((puzzle.size,) * 2, np.uint8), 0)


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    """Every branch of "this pair swaps now, or never" runs out of budget."""
    search = Search(puzzle, entry, budget, context)
    search.refute_below([TreeNode.root(search.puzzle)], entry)


class Search:
    """The search of one entry's tree, in the direction and with the automorphisms that it gives."""

    def __init__(
        self, puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context
    ) -> None:
        context.relies_on("route-exchange", "now-or-never", "pair-distances")
        context.relies_on(*["automorphisms"] * ("automorphisms" in entry))
        self.puzzle = puzzle = facing(puzzle, entry)
        if not puzzle.is_plain:
            raise CheckFailed("branching on pairs needs distinct tokens of equal weight")
        self.automorphisms, self._context = automorphisms_in(puzzle, entry), context
        pairs = puzzle.size * (puzzle.size - 1) // 2  # and no pair swaps twice
        self._most_swaps = min(budget // (2 * puzzle.weights[0]), pairs)
        self._visited, expected = 0, entry.get("nodes")
        is_known = type(expected) is int and 0 < expected < SAFE
        self._of_expected = f", of about {expected:,}" if is_known else ""

    def refute_below(self, nodes: list[TreeNode], partition: dict[str, Any]) -> None:
        """Search these nodes' subtrees, under the bound that this cost partition gives."""
        puzzle, size = self.puzzle, self.puzzle.size
        self._context.relies_on(*["order-cuts"] * ("cuts" in partition))
        charge(_CELL_SIZE * size**3 * len(puzzle.arcs))
        swap_cost, cuts = 2 * puzzle.weights[0] * scale_of(partition), Cuts(puzzle, partition)
        distance = _pair_distances(puzzle, partition, swap_cost, cuts)
        (a, b), unrefuted = np.triu_indices(size, 1), []
        for node in nodes:
            c, k = np.array(node.token, np.int64)[[a, b]]
            bound = int(distance[node.closed[c, k], c, a, k, b].sum()) - cuts.rebate(node.token)
            if (slack := (self._most_swaps - node.swaps) * swap_cost - bound) >= 0:
                unrefuted.append((node, slack))
        if unrefuted:
            self._walk(unrefuted, distance, swap_cost, cuts)

    def _walk(
        self, roots: list[tuple[TreeNode, int]], distance: Array, swap_cost: int, cuts: Cuts
    ) -> None:
        from tokenswap.checker.kinds.branch_kernel import CHEAPER, SHUT, Tree, walk

        puzzle, size, context = self.puzzle, self.puzzle.size, self._context
        edges, target = np.array(puzzle.edges, np.uint32), np.array(puzzle.target, np.int64)
        rises, (tails, heads) = _rises(puzzle, distance, swap_cost), edges.T
        closing = np.ascontiguousarray(
            distance[1, :, tails, :, heads] - distance[0, :, tails, :, heads]
        )
        tree = Tree(rises, closing, edges, target, self._most_swaps, self.automorphisms)

        def row(node: TreeNode, slack: int) -> list[int]:
            token, done = np.array(node.token, np.int64), cuts.done(node.token)
            by_arc = [
                rises[token[u], arc, token, range(size), node.closed[token[u], token]].sum()
                for arc, (u, _) in enumerate(puzzle.arcs)
            ]
            by_edge = np.add(by_arc[0::2], by_arc[1::2])
            by_edge[node.closed[token[tails], token[heads]] == 1] = SHUT
            terms = cuts.terms[:, 2] * (1 - done[cuts.terms[:, 0]] * done[cuts.terms[:, 1]])
            gains = [own.sum() for own in np.split(terms, cuts.first[1:-1])]
            return [slack, node.swaps, *token, *by_edge, *done, *gains]

        charge(8 * len(roots) * (size**2 + len(edges) + 2 * len(cuts.tokens)))
        nodes = np.array([row(*root) for root in roots], np.int64)
        closures = np.array([node.closed for node, _ in roots], np.uint8)

        def work(worker: int) -> tuple[Array, Array, int]:
            own = nodes[worker :: context.workers], closures[worker :: context.workers]
            # Each further node on the stack has closed another pair.
            room = len(own[0]) + size**2 // 2 + 2
            stack, closed = (np.empty((room, *x.shape[1:]), x.dtype) for x in own)
            stack[: len(own[0])], closed[: len(own[0])] = own
            count, steps = walk(tree, cuts.arrays(), stack, closed, len(own[0]), _ROUND)
            if count == CHEAPER:
                raise CheckFailed("the search finds a cheaper schedule")
            return stack[:count], closed[:count], steps

        while len(nodes):
            stacks, closeds, steps = zip(*context.map(work, range(context.workers)), strict=True)
            nodes, closures = np.concatenate(stacks), np.concatenate(closeds)
            order = np.argsort(closures.sum(axis=(1, 2)), kind="stable")  # the deepest on top
            nodes, closures = nodes[order], closures[order]
            self._visited += sum(steps)
            context.report(f"{self._visited:,} nodes visited{self._of_expected}")


def _rises(puzzle: Puzzle, distance: Array, swap_cost: int) -> Array:
    """`[c, arc, k, b, closed]`: what c's move adds to the bound for its pair with a k on b.

    The pair that swaps, and the swap's cost, are charged to the edge's first arc.
    """
    rises = np.zeros((puzzle.size, len(puzzle.arcs), puzzle.size, puzzle.size, 2), np.int64)
    for arc, (u, v) in enumerate(puzzle.arcs):
        rises[:, arc] = (distance[:, :, v] - distance[:, :, u]).transpose(1, 2, 3, 0)
        rises[:, arc, :, [u, v]] = 0
        if arc % 2 == 0:
            rises[:, arc, :, v, 0] = swap_cost + distance[1, :, v, :, u] - distance[0, :, u, :, v]
    return rises


def _pair_distances(puzzle: Puzzle, entry: dict[str, Any], swap_cost: int, cuts: Cuts) -> Array:
    """`[closed, c, a, k, b]`: a lower bound on the shares that a pair has still to pay."""
    size, arcs = puzzle.size, puzzle.arcs
    alpha, beta = (integers(entry, key, (size, len(arcs), size)) for key in ("alpha", "beta"))
    by_cuts = [cuts.shares(arc) for arc in range(len(arcs))]
    largest = max(swap_cost, *(int(np.abs(shares).max()) for shares in (alpha, beta, *by_cuts)))
    if largest * size**4 * len(arcs) > SAFE >> 2:
        raise CheckFailed("the proof's shares are too large")
    alpha, beta = alpha.astype(np.int64), beta.astype(np.int64)
    token, home, far = (
        np.arange(size, dtype=np.int64),
        np.argsort(puzzle.target),
        SAFE // (8 * size**2),
    )

    def relaxed(distance: Array) -> Array:
        for _ in range(size**2 + 1):
            distance[token, :, token, :] = 0  # a token is no pair with itself
            old = distance.copy()
            for arc, (u, v) in enumerate(arcs):
                through = distance[:, v] + alpha[:, arc, :, None] + beta[:, arc, None, :]
                through += by_cuts[arc]
                through[:, :, [u, v]] = through[token, token] = far
                distance[:, u] = np.minimum(distance[:, u], through)
            distance = np.minimum(distance, distance.transpose(2, 3, 0, 1))
            if np.array_equal(distance, old):
                return distance
        raise CheckFailed("the shares let a pair gain by walking in a circle")

    closed = np.full((size,) * 4, far, np.int64)
    closed[token[:, None], home[:, None], token, home] = 0
    closed = relaxed(closed)
    # What c pays to all tokens but d along an arc. Their own pair pays the rest of a swap.
    rest = []
    for arc, ends in enumerate(arcs):
        step_sum = alpha[:, arc].sum(axis=1) - alpha[token, arc, token]
        step_sum += np.delete(beta[:, arc], ends, axis=1).sum(axis=1)
        rest.append(step_sum[:, None] - alpha[:, arc] - by_cuts[arc][:, :, ends[1]])
    still_open = closed.copy()
    for arc, (u, v) in enumerate(arcs):
        swapping = swap_cost - rest[arc] - rest[arc ^ 1].T + closed[:, v, :, u]
        still_open[:, u, :, v] = np.minimum(closed[:, u, :, v], swapping)
    return np.stack([relaxed(still_open), closed])
