"""The kind `branch`: depth-first branch and bound on pairs of tokens, in exact int64."""

from __future__ import annotations

from typing import Any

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


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    """Every branch of "this pair swaps now, or never" runs out of budget."""
    context.relies_on("route-exchange", "now-or-never", "pair-distances")
    context.relies_on(*["order-cuts"] * ("cuts" in entry))
    context.relies_on(*["automorphisms"] * ("automorphisms" in entry))
    puzzle = facing(puzzle, entry)
    if not puzzle.is_plain:
        raise CheckFailed("branching on pairs needs distinct tokens of equal weight")
    charge(_CELL_SIZE * puzzle.size**3 * len(puzzle.arcs))
    size, swap_cost = puzzle.size, 2 * puzzle.weights[0] * scale_of(entry)
    cuts, most_swaps = Cuts(puzzle, entry), budget // (2 * puzzle.weights[0])
    distance = _pair_distances(puzzle, entry, swap_cost, cuts)
    start, (a, b) = np.array(puzzle.start, np.int64), np.triu_indices(size, 1)
    most_swaps = min(most_swaps, len(a))  # no pair swaps twice
    bound = int(distance[0, start[a], a, start[b], b].sum()) - cuts.rebate(puzzle.start)
    if (slack := most_swaps * swap_cost - bound) >= 0:
        _walk(puzzle, distance, swap_cost, cuts, most_swaps, slack, context, entry)


def _walk(
    puzzle: Puzzle, distance: Array, swap_cost: int, cuts: Cuts, most_swaps: int, slack: int,
    context: Context, entry: dict[str, Any],
) -> None:  # fmt: skip
    from tokenswap.checker.kinds.branch_kernel import CHEAPER, Tree, walk

    size, edges = puzzle.size, np.array(puzzle.edges, np.uint32)
    start, target = np.array([puzzle.start, puzzle.target], np.int64)
    rises, (tails, heads) = _rises(puzzle, distance, swap_cost), edges.T
    closing = np.ascontiguousarray(
        distance[1, :, tails, :, heads] - distance[0, :, tails, :, heads]
    )
    tree = Tree(rises, closing, edges, target, most_swaps, automorphisms_in(puzzle, entry))
    by_arc = [
        rises[start[u], arc, start, range(size), 0].sum() for arc, (u, _) in enumerate(puzzle.arcs)
    ]
    done = cuts.done(puzzle.start)
    terms = cuts.terms[:, 2] * (1 - done[cuts.terms[:, 0]] * done[cuts.terms[:, 1]])
    gains = [own.sum() for own in np.split(terms, cuts.first[1:-1])]
    by_edge = [out + back for out, back in zip(by_arc[0::2], by_arc[1::2], strict=True)]
    root = np.array([slack, 0, *start, *by_edge, *done, *gains], np.int64)
    nodes, closures, visited = root[None], np.zeros((1, size, size), np.uint8), 0

    def work(worker: int) -> tuple[Array, Array, int]:
        own = nodes[worker :: context.workers], closures[worker :: context.workers]
        # Each further node on the stack has closed another pair.
        stack, closed = (np.empty((len(x) + size**2 // 2 + 2, *x.shape[1:]), x.dtype) for x in own)
        stack[: len(own[0])], closed[: len(own[0])] = own
        count, steps = walk(tree, cuts.arrays(), stack, closed, len(own[0]), _ROUND)
        if count == CHEAPER:
            raise CheckFailed("the search finds a cheaper schedule")
        return stack[:count], closed[:count], steps

    expected = entry.get("nodes")
    while len(nodes):
        stacks, closeds, steps = zip(*context.map(work, range(context.workers)), strict=True)
        nodes, closures = np.concatenate(stacks), np.concatenate(closeds)
        order = np.argsort(closures.sum(axis=(1, 2)), kind="stable")  # the deepest on top
        nodes, closures, visited = nodes[order], closures[order], visited + sum(steps)
        of = f", of about {expected:,}" if type(expected) is int and 0 < expected < SAFE else ""
        context.report(f"{visited:,} nodes visited{of}")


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
