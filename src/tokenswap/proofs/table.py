"""Check a proof of kind "table". docs/proofs.md has the mathematics.

Arithmetic is exact: int64 where the numbers are too small to overflow it, and Python
integers elsewhere.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.problem.chains import hubs_of
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.fields import SAFE, integers, scale_of
from tokenswap.proofs.heavy import HeavyBound, lightened
from tokenswap.proofs.sweep import require_no_schedule
from tokenswap.runtime.arrays import Array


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
        require_consistent(puzzle, phi, alpha.astype(exact), scale * np.array(light.weights, exact))
    a, b = np.triu_indices(size, 1)

    def potential(states: Array) -> Any:
        return 0 if phi is None else phi[states[:, a], a, states[:, b], b].sum(axis=1)

    floor = potential(np.array([puzzle.target]))

    def is_hopeful(states: Array, paid: Array) -> Array:
        spare = budget - paid + (floor - potential(states)) // scale
        if heavy is not None:
            for row in np.flatnonzero(spare >= 0):
                spare[row] = max(-1, int(spare[row]) - heavy.value(states[row, :-1].tolist()))
        return np.array(spare >= 0, bool)

    weights, stages = np.array(puzzle.weights, exact), [(puzzle.edges, ())]
    require_no_schedule(puzzle, hubs_of(puzzle), stages, weights, is_hopeful, budget)


def require_consistent(puzzle: Puzzle, phi: Array, alpha: Array, weights: Array) -> None:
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
