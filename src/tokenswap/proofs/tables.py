"""Check the two proofs that rest on integer tables. docs/proofs.md has the mathematics.

Each function returns if no schedule costs at most `budget`, and raises otherwise. Arithmetic
is exact: int64 where the numbers are too small to overflow it, Python integers elsewhere.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.arrays import Array
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

_BATCH = 2000
_SAFE = 1 << 61


def integers(entry: dict[str, Any], key: str, shape: tuple[int, ...] = ()) -> Array:
    """A field of the proof, as Python integers."""
    try:
        values = np.array(entry.get(key), dtype=object)
        if values.shape == shape and all(type(value) is int for value in values.flat):
            return values
    except ValueError:
        pass
    raise CheckFailed(f"the proof's '{key}' is not integers of shape {shape}")


def _narrowed(puzzle: Puzzle, largest: int, *arrays: Array) -> list[Array]:
    """No sum below has more than 8 n^2 terms from these arrays."""
    entry = max(int(np.abs(array).max()) for array in arrays)
    fits = max(8 * puzzle.size**2 * entry, largest) < _SAFE
    return [array.astype(np.int64 if fits else object) for array in arrays]


def _arcs(puzzle: Puzzle) -> list[tuple[int, int]]:
    return [arc for u, v in puzzle.edges for arc in ((u, v), (v, u))]


def _scale(entry: dict[str, Any]) -> int:
    if (scale := int(integers(entry, "scale"))) <= 0:
        raise CheckFailed("the proof's scale is not positive")
    return scale


def check_table(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> None:
    """The potential is consistent, and a sweep from both ends closes any gap that it leaves."""
    size, colours = puzzle.size, puzzle.colours
    if "phi" in entry:
        scale, phi = _scale(entry), integers(entry, "phi", (colours, size, colours, size))
        alpha = integers(entry, "alpha", (colours, 2 * len(puzzle.edges), colours))
        phi, alpha = _narrowed(puzzle, scale * (budget + 2 * max(puzzle.weights)), phi, alpha)
        weights = scale * np.array(puzzle.weights, phi.dtype)
        require_consistent(puzzle, phi, alpha, weights)
    else:  # the zero potential
        scale, phi = 1, np.zeros((colours, size, colours, size), np.int8)
        (weights,) = _narrowed(puzzle, budget, np.array(puzzle.weights, object))
    pairs = [(a, b) for a in range(size) for b in range(a)]
    start, target = puzzle.start, puzzle.target
    height = sum(
        int(phi[start[a], a, start[b], b]) - int(phi[target[a], a, target[b], b]) for a, b in pairs
    )
    slack = scale * budget - height
    if slack < 0:
        return
    if "radius" not in entry:
        raise CheckFailed("the table's bound leaves room for a cheaper schedule")
    radius = max(-1, min(int(integers(entry, "radius")), slack))
    goal_side = _sweep(puzzle, target, -phi, weights, slack - radius - 1, {}, -1)
    _sweep(puzzle, start, phi, weights, radius, goal_side, slack)


def require_consistent(puzzle: Puzzle, phi: Array, alpha: Array, weights: Array) -> None:
    """No swap, in any arrangement, lowers the potential by more than its scaled cost."""
    if not np.array_equal(phi, phi.transpose(2, 3, 0, 1)):
        raise CheckFailed("the potential table is not symmetric")
    same = np.eye(puzzle.colours, dtype=bool)
    others = np.array(puzzle.counts) - same
    rest = []  # rest[arc][c, d]: the most that c's pairs with all but a d-token can drop
    for arc, (u, v) in enumerate(_arcs(puzzle)):
        drop = phi[:, u] - phi[:, v] - alpha[:, arc, :, None]
        beta = np.array([drop[c, others[c] > 0].max(axis=0) for c in range(puzzle.colours)])
        toll = (others * alpha[:, arc]).sum(axis=1) + np.delete(beta, [u, v], axis=1).sum(axis=1)
        rest.append(toll[:, None] - alpha[:, arc])
    for e, (u, v) in enumerate(puzzle.edges):
        drop = phi[:, u, :, v] - phi[:, v, :, u] + rest[2 * e] + rest[2 * e + 1].T
        if (drop > weights[:, None] + weights)[~same].any():
            raise CheckFailed("a swap can lower the potential by more than it costs")


def _sweep(
    puzzle: Puzzle,
    end: tuple[int, ...],
    phi: Array,
    weights: Array,
    radius: int,
    far: dict[bytes, int],
    slack: int,
) -> dict[bytes, int]:
    """The reduced cost of all within `radius` of `end`. No step may join `far` within `slack`."""
    size, reached = puzzle.size, {bytes(end): 0}
    level = dict(reached)
    while level:
        keys, level = list(level), {}
        for first in range(0, len(keys), _BATCH):
            batch = keys[first : first + _BATCH]
            states = np.frombuffer(b"".join(batch), np.uint8).reshape(-1, size)
            paid = np.array([reached[key] for key in batch], weights.dtype)
            for u, v in puzzle.edges:
                c, d, b = states[:, [u]], states[:, [v]], np.delete(np.arange(size), [u, v])
                k = states[:, b]
                drop = phi[c, u, k, b] - phi[c, v, k, b] + phi[d, v, k, b] - phi[d, u, k, b]
                own = weights[c] + weights[d] - phi[c, u, d, v] + phi[c, v, d, u]
                costs = paid + own[:, 0] - drop.sum(axis=1)
                kept = (costs <= max(radius, slack)) & (c != d)[:, 0]
                children = states[kept]
                children[:, [u, v]] = children[:, [v, u]]
                packed = children.tobytes()
                for row, cost in enumerate(costs[kept].tolist()):
                    child = packed[row * size : (row + 1) * size]
                    if child in far and cost + far[child] <= slack:
                        raise CheckFailed("the sweep finds a cheaper schedule")
                    if cost < reached.get(child, radius + 1):
                        reached[child] = level[child] = cost
    return reached


def check_branch(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> None:
    """Every branch of "this pair swaps now, or never" runs out of budget."""
    if not puzzle.is_plain:
        raise CheckFailed("branching on pairs needs distinct tokens of equal weight")
    if entry.get("backwards"):
        puzzle = puzzle.reversed()
    size, swap_cost = puzzle.size, 2 * puzzle.weights[0] * _scale(entry)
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
    size, arcs = puzzle.size, _arcs(puzzle)
    alpha, beta = (integers(entry, key, (size, len(arcs), size)) for key in ("alpha", "beta"))
    if max(np.abs(alpha).max(), np.abs(beta).max(), swap_cost) * size**4 * len(arcs) > _SAFE >> 2:
        raise CheckFailed("the proof's shares are too large")
    alpha, beta = alpha.astype(np.int64), beta.astype(np.int64)
    token, home, far = np.arange(size), np.argsort(puzzle.target), _SAFE // (8 * size**2)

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
