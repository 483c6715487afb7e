"""Check a proof of kind "branch", in exact int64. docs/proofs.md has the mathematics."""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.fields import SAFE, integers, scale_of
from tokenswap.runtime.arrays import Array

_BATCH = 2000


def check_branch(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> None:
    """Every branch of "this pair swaps now, or never" runs out of budget."""
    if not puzzle.is_plain:
        raise CheckFailed("branching on pairs needs distinct tokens of equal weight")
    size, swap_cost = puzzle.size, 2 * puzzle.weights[0] * scale_of(entry)
    distance = _pair_distances(puzzle, entry, swap_cost)
    tails, heads = np.array(puzzle.edges).T
    start, (a, b), vertex = np.array(puzzle.start), np.triu_indices(size, 1), np.arange(size)
    most_swaps = budget // (2 * puzzle.weights[0])
    slack = most_swaps * swap_cost - int(distance[0, start[a], a, start[b], b].sum())
    # A node: the tokens, the closed pairs, its slack, and its swaps so far.
    stack = [(start[None], np.zeros((1, size, size), np.int8), np.array([slack]), np.zeros(1))]
    while stack and slack >= 0:
        batch = [stack.pop()]
        while stack and sum(len(part[0]) for part in batch) < _BATCH:
            batch.append(stack.pop())
        tokens, closed, slacks, swaps = map(np.concatenate, zip(*batch, strict=True))
        if ((tokens == puzzle.target).all(axis=1) & (swaps <= most_swaps)).any():
            raise CheckFailed("the search finds a cheaper schedule")
        rows = np.arange(len(tokens))[:, None]
        node, edge = np.nonzero(closed[rows, tokens[:, tails], tokens[:, heads]] == 0)
        u, v, k = tails[edge], heads[edge], tokens[node]
        c, d = tokens[node, u], tokens[node, v]
        spare = slacks[node] + distance[0, c, u, d, v]
        never = spare - distance[1, c, u, d, v]
        now = spare - distance[1, c, v, d, u] - swap_cost
        for mover, before, after in ((c, u, v), (d, v, u)):
            pair = closed[node[:, None], mover[:, None], k], mover[:, None]
            drop = distance[*pair, before[:, None], k, vertex]
            drop -= distance[*pair, after[:, None], k, vertex]
            now += np.where((vertex == u[:, None]) | (vertex == v[:, None]), 0, drop).sum(axis=1)

        # Any one open edge of each node would be sound. This choice keeps the tree small.
        order = np.lexsort((np.where(np.minimum(now, never) < 0, -1, now + never), node))
        chosen = order[np.diff(node[order], prepend=-1) > 0]
        for swapped, left in enumerate((never, now)):
            at = chosen[left[chosen] >= 0]
            children, closing, row = tokens[node[at]], closed[node[at]], np.arange(len(at))
            closing[row, c[at], d[at]] = closing[row, d[at], c[at]] = 1
            if swapped:
                children[row, u[at]], children[row, v[at]] = d[at], c[at]
            if len(at):
                stack.append((children, closing, left[at], swaps[node[at]] + swapped))


def _pair_distances(puzzle: Puzzle, entry: dict[str, Any], swap_cost: int) -> Array:
    """`[closed, c, a, k, b]`: a lower bound on the shares that a pair has still to pay."""
    size, arcs = puzzle.size, puzzle.arcs
    alpha, beta = (integers(entry, key, (size, len(arcs), size)) for key in ("alpha", "beta"))
    if max(np.abs(alpha).max(), np.abs(beta).max(), swap_cost) * size**4 * len(arcs) > SAFE >> 2:
        raise CheckFailed("the proof's shares are too large")
    alpha, beta = alpha.astype(np.int64), beta.astype(np.int64)
    token, home, far = np.arange(size), np.argsort(puzzle.target), SAFE // (8 * size**2)

    def relaxed(distance: Array) -> Array:
        for _ in range(size**2 + 1):
            distance[token, :, token, :] = 0  # a token is no pair with itself
            old = distance.copy()
            for arc, (u, v) in enumerate(arcs):
                through = distance[:, v] + alpha[:, arc, :, None] + beta[:, arc, None, :]
                through[:, :, [u, v]] = through[token, token] = far
                distance[:, u] = np.minimum(distance[:, u], through)
            distance = np.minimum(distance, distance.transpose(2, 3, 0, 1))
            if np.array_equal(distance, old):
                return distance
        raise CheckFailed("the shares let a pair gain by walking in a circle")

    closed = np.full((size,) * 4, far)
    closed[token[:, None], home[:, None], token, home] = 0
    closed = relaxed(closed)
    # What c pays to all tokens but d along an arc. Their own pair pays the rest of a swap.
    rest = []
    for arc, ends in enumerate(arcs):
        toll = alpha[:, arc].sum(axis=1) - alpha[token, arc, token]
        toll += np.delete(beta[:, arc], ends, axis=1).sum(axis=1)
        rest.append(toll[:, None] - alpha[:, arc])
    still_open = closed.copy()
    for arc, (u, v) in enumerate(arcs):
        swapping = swap_cost - rest[arc] - rest[arc ^ 1].T + closed[:, v, :, u]
        still_open[:, u, :, v] = np.minimum(closed[:, u, :, v], swapping)
    return np.stack([relaxed(still_open), closed])
