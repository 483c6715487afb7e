"""Check a proof of kind "table". docs/proofs.md has the mathematics.

Arithmetic is exact: int64 where the numbers are too small to overflow it, and Python
integers elsewhere.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.kernels.arrays import Array
from tokenswap.problem.chains import hubs_of, pieces
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.crew import Crew
from tokenswap.proofs.cuts import Cuts
from tokenswap.proofs.fields import SAFE, integers, scale_of
from tokenswap.proofs.heavy import HeavyBound, lightened
from tokenswap.proofs.sweep import Potential, Stage, require_no_schedule


def check_table(puzzle: Puzzle, entry: dict[str, Any], budget: int, crew: Crew) -> None:
    """The potential is consistent, and a sweep under it meets no schedule within `budget`."""
    size, colours, light, heavy = puzzle.size, puzzle.colours, puzzle, None
    if "heavy" in entry:
        threshold, outlines = integers(entry, "heavy", (2,))
        if not puzzle.is_tree or threshold < 1:
            raise CheckFailed("the heavy bound needs a tree and a positive threshold")
        light, heavy = lightened(puzzle, threshold), HeavyBound(puzzle, threshold)
        heavy.settle(outlines)
    cuts = Cuts(puzzle, entry)
    if "cuts" in entry and "phi" not in entry:
        raise CheckFailed("order cuts need a table")
    scale, largest, phi = 1, 0, None  # without a table the potential is zero
    if "phi" in entry:
        scale, phi = scale_of(entry), integers(entry, "phi", (colours, size, colours, size))
        alpha = integers(entry, "alpha", (colours, len(puzzle.arcs), colours))
        largest = 8 * size**2 * max(np.abs(phi).max(), np.abs(alpha).max())
    largest += scale * (budget + 2 * size**2 * puzzle.dearest_step)
    exact = np.int64 if largest < SAFE else object
    if phi is not None:
        phi = phi.astype(exact)
        costs = scale * np.array(light.weights, exact)
        require_consistent(puzzle, phi, alpha.astype(exact), costs, cuts)
    potential = Potential(
        None if phi is None else phi[None], scale, cuts, heavy.value if heavy else None
    )
    weights, hubs = np.array(puzzle.weights, exact), hubs_of(puzzle)
    stages = [Stage(puzzle.edges, (), pieces(puzzle, hubs))]
    require_no_schedule(puzzle, hubs, stages, weights, potential, budget, crew)


def require_consistent(
    puzzle: Puzzle, phi: Array, alpha: Array, weights: Array, cuts: Cuts
) -> None:
    """No swap, in any arrangement, lowers the potential by more than its scaled cost."""
    if not np.array_equal(phi, phi.transpose(2, 3, 0, 1)):
        raise CheckFailed("the potential table is not symmetric")
    same = np.eye(puzzle.colours, dtype=bool)
    others = np.array(puzzle.counts, np.int64) - same
    rest = []  # rest[arc][c, d]: the most that c's pairs but the one with d drop, past cuts' shares
    for arc, (u, v) in enumerate(puzzle.arcs):
        by_cuts = cuts.shares(arc)
        drop = phi[:, u] - phi[:, v] - alpha[:, arc, :, None] - by_cuts
        beta = np.stack([drop[c, others[c] > 0].max(axis=0) for c in range(puzzle.colours)])
        toll = (others * alpha[:, arc]).sum(axis=1) + np.delete(beta, [u, v], axis=1).sum(axis=1)
        rest.append(toll[:, None] - alpha[:, arc] - by_cuts[:, :, v])
    for e, (u, v) in enumerate(puzzle.edges):
        drop = phi[:, u, :, v] - phi[:, v, :, u] + rest[2 * e] + rest[2 * e + 1].T
        if (drop > puzzle.costs[e] * (weights[:, None] + weights))[~same].any():
            raise CheckFailed("a swap can lower the potential by more than it costs")
