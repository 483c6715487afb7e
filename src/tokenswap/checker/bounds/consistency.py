"""The test that no swap lowers a potential too far; see the lemma `pair-potential`."""

from __future__ import annotations

import numpy as np

from tokenswap.checker.bounds.order_cuts import Cuts
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def require_consistent(
    puzzle: Puzzle, phi: Array, alpha: Array, weights: Array, cuts: Cuts
) -> None:
    """No swap, in any arrangement, lowers the potential by more than its scaled cost."""
    if not np.array_equal(phi, phi.transpose(2, 3, 0, 1)):
        raise CheckFailed("the potential is not symmetric")
    same = np.eye(puzzle.colours, dtype=bool)
    others = np.array(puzzle.counts, np.int64) - same
    rest = []  # rest[arc][c, d]: the most that c's pairs but the one with d drop, past cuts' shares
    for arc, (u, v) in enumerate(puzzle.arcs):
        by_cuts = cuts.shares(arc)
        drop = phi[:, u] - phi[:, v] - alpha[:, arc, :, None] - by_cuts
        beta = np.stack([drop[c, others[c] > 0].max(axis=0) for c in range(puzzle.colours)])
        step_sum = (others * alpha[:, arc]).sum(axis=1) + np.delete(beta, [u, v], axis=1).sum(
            axis=1
        )
        rest.append(step_sum[:, None] - alpha[:, arc] - by_cuts[:, :, v])
    for e, (u, v) in enumerate(puzzle.edges):
        drop = phi[:, u, :, v] - phi[:, v, :, u] + rest[2 * e] + rest[2 * e + 1].T
        if (drop > puzzle.costs[e] * (weights[:, None] + weights))[~same].any():
            raise CheckFailed("a swap can lower the potential by more than it costs")
