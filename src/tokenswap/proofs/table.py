"""Check a proof of kind "table". docs/proofs.md has the mathematics.

Arithmetic is exact: int64 where the numbers are too small to overflow it, and Python
integers elsewhere.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from tokenswap.bounds.heavy import HeavyBound, lightened
from tokenswap.problem.chains import pieces, ways
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.fields import SAFE, integers, scale_of
from tokenswap.runtime.arrays import Array

_BATCH = 2000


def check_table(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> None:
    """The potential is consistent, and a sweep under it meets no schedule within `budget`."""
    size, colours, light, heavy = puzzle.size, puzzle.colours, puzzle, None
    if "heavy" in entry:
        threshold, outlines = integers(entry, "heavy", (2,))
        if not puzzle.is_tree or threshold < 1:
            raise CheckFailed("the heavy bound needs a tree and a positive threshold")
        light, heavy = lightened(puzzle, threshold), HeavyBound(puzzle, threshold)
        heavy.settle(outlines)
    scale, largest, phi = 1, 0, None  # without a table the potential is zero
    if "phi" in entry:
        scale, phi = scale_of(entry), integers(entry, "phi", (colours, size, colours, size))
        alpha = integers(entry, "alpha", (colours, len(puzzle.arcs), colours))
        largest = 8 * size**2 * max(np.abs(phi).max(), np.abs(alpha).max())
    largest += scale * (budget + 2 * size * max(puzzle.weights))
    exact = np.int64 if largest < SAFE else object
    if phi is not None:
        phi = phi.astype(exact)
        _require_consistent(
            puzzle, phi, alpha.astype(exact), scale * np.array(light.weights, exact)
        )
    a, b = np.triu_indices(size, 1)

    def potential(states: Array) -> Any:
        return 0 if phi is None else phi[states[:, a], a, states[:, b], b].sum(axis=1)

    floor = potential(np.array([puzzle.target]))

    def is_hopeful(states: Array, paid: Array) -> Array:
        spare = budget - paid + (floor - potential(states)) // scale
        if heavy is not None:
            for row in np.flatnonzero(spare >= 0):
                spare[row] = max(-1, int(spare[row]) - heavy.value(states[row].tolist()))
        return np.array(spare >= 0, bool)

    _sweep(puzzle, np.array(puzzle.weights, exact), is_hopeful, budget)


def _require_consistent(puzzle: Puzzle, phi: Array, alpha: Array, weights: Array) -> None:
    """No swap, in any arrangement, lowers the potential by more than its scaled cost."""
    if not np.array_equal(phi, phi.transpose(2, 3, 0, 1)):
        raise CheckFailed("the potential table is not symmetric")
    same = np.eye(puzzle.colours, dtype=bool)
    others = np.array(puzzle.counts) - same
    rest = []  # rest[arc][c, d]: the most that c's pairs with all but a d-token can drop
    for arc, (u, v) in enumerate(puzzle.arcs):
        drop = phi[:, u] - phi[:, v] - alpha[:, arc, :, None]
        beta = np.array([drop[c, others[c] > 0].max(axis=0) for c in range(puzzle.colours)])
        toll = (others * alpha[:, arc]).sum(axis=1) + np.delete(beta, [u, v], axis=1).sum(axis=1)
        rest.append(toll[:, None] - alpha[:, arc])
    for e, (u, v) in enumerate(puzzle.edges):
        drop = phi[:, u, :, v] - phi[:, v, :, u] + rest[2 * e] + rest[2 * e + 1].T
        if (drop > weights[:, None] + weights)[~same].any():
            raise CheckFailed("a swap can lower the potential by more than it costs")


def _sweep(
    puzzle: Puzzle, weights: Array, is_hopeful: Callable[[Array, Array], Array], budget: int
) -> None:
    """Visit every hopeful arrangement. A move brings one token of a chain to its hub."""
    start = np.array([puzzle.start], np.uint8)
    if not is_hopeful(start, np.zeros(1, weights.dtype))[0]:
        return
    reached, waiting = {start.tobytes(): 0}, [start.tobytes()]
    moves = [way[: depth + 1] for way in ways(puzzle) for depth in range(1, len(way))]
    while waiting:
        batch, waiting = waiting[:_BATCH], waiting[_BATCH:]
        states = np.frombuffer(b"".join(batch), np.uint8).reshape(len(batch), -1)
        paid = np.array([reached[key] for key in batch], weights.dtype)
        if (paid + _finishing_costs(puzzle, weights, states, budget + 1) <= budget).any():
            raise CheckFailed("the sweep finds a cheaper schedule")
        for *passed, source in moves:
            useful = (states[:, passed] != states[:, [source]]).all(axis=1)
            children = states[useful]
            costs = weights[children[:, passed]] + weights[children[:, [source]]]
            costs = paid[useful] + costs.sum(axis=1)
            children[:, [*passed, source]] = children[:, [source, *passed]]
            kept = is_hopeful(children, costs)
            for child, cost in zip(map(bytes, children[kept]), costs[kept].tolist(), strict=True):
                if cost < reached.get(child, budget + 1):
                    reached[child] = cost
                    waiting.append(child)


def _finishing_costs(puzzle: Puzzle, weights: Array, states: Array, impossible: int) -> Array:
    """The cost of sorting each chain within itself, where that reaches the target."""
    target, costs = np.array(puzzle.target), np.zeros(len(states), weights.dtype)
    possible = np.ones(len(states), bool)
    for piece in pieces(puzzle):
        held, wanted = states[:, piece], target[piece]
        possible &= (np.sort(held) == np.sort(wanted)).all(axis=1)
        held = held[possible]
        rank = np.argsort(np.argsort(held, kind="stable"))  # equal colours keep their order
        goal = np.argsort(wanted, kind="stable")[rank]
        for at in range(len(piece)):
            inverted = goal[:, :at] > goal[:, [at]]
            swaps = inverted * (weights[held[:, :at]] + weights[held[:, [at]]])
            costs[possible] += swaps.sum(axis=1)
    costs[~possible] = impossible
    return costs
