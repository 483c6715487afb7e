"""A potential's cost partition, and the highest potential that this partition allows.

models/pair-bound.md explains both.
"""

from __future__ import annotations

import numpy as np

from tokenswap.checker.bounds.potential import Potential, other_tokens, swap_costs
from tokenswap.engines.potentials.cost_partition_kernel import CostPartition, lower_to_shortest_ways
from tokenswap.engines.potentials.order_cuts import cut_shares, with_cuts
from tokenswap.problem.arrays import Ints
from tokenswap.problem.puzzle import Puzzle

_MOST_RISE = 4  # in dearest swaps; any limit will do, but entries out of reach need one


def cost_partition(
    puzzle: Puzzle, alpha: Ints, beta: Ints, cuts: Ints | None, scale: int
) -> CostPartition:
    """Each pair's shares. `swap[c, e, d]` is what is left of a swap's cost for its own pair."""
    by_cuts = cut_shares(puzzle, cuts)
    step_sum = (alpha * other_tokens(puzzle)[:, None, :]).sum(axis=2) + beta.sum(axis=2)
    rest = step_sum[:, :, None] - alpha
    rest -= by_cuts[:, np.arange(len(puzzle.arcs)), :, np.array(puzzle.arcs)[:, 1]].transpose(
        1, 0, 2
    )
    costs = scale * swap_costs(puzzle)
    swap = np.ascontiguousarray(costs - rest[:, 0::2] - rest[:, 1::2].transpose(2, 1, 0))
    return CostPartition(np.array(puzzle.edges), alpha, beta, by_cuts, swap)


def tightened(puzzle: Puzzle, potential: Potential) -> Potential:
    """A potential that is the same at the target, and no less anywhere else."""
    rise = min(_MOST_RISE * 2 * puzzle.dearest_step * potential.scale, (1 << 56) // puzzle.size**2)
    at_home = np.eye(puzzle.colours, dtype=bool)[:, puzzle.target]
    phi = potential.phi + rise * ~(at_home[:, :, None, None] & at_home)
    shares = cost_partition(
        puzzle, potential.alpha, potential.beta, potential.cuts, potential.scale
    )
    spare = np.empty((puzzle.size,) * 2, np.int64)
    lower_to_shortest_ways(shares, other_tokens(puzzle), spare, phi)
    return with_cuts(puzzle, phi, potential.alpha, potential.cuts)
