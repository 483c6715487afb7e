"""Raise a table's entries as far as its own shares allow. models/pair-bound.md explains it."""

from __future__ import annotations

import numpy as np

from tokenswap.bounds.order_cuts import cut_shares, with_cuts
from tokenswap.bounds.table import Table, other_tokens, swap_costs
from tokenswap.bounds.tightening_kernel import Shares, lower_to_shortest_ways
from tokenswap.kernels.arrays import Ints
from tokenswap.problem.puzzle import Puzzle

_MOST_RISE = 4  # dearest swaps; any limit will do, and entries out of reach need one


def all_shares(puzzle: Puzzle, alpha: Ints, beta: Ints, cuts: Ints | None, scale: int) -> Shares:
    """`swap[c, e, d]` is what is left of a swap's scaled cost for the two tokens' own pair."""
    by_cuts = cut_shares(puzzle, cuts)
    toll = (alpha * other_tokens(puzzle)[:, None, :]).sum(axis=2) + beta.sum(axis=2)
    rest = toll[:, :, None] - alpha
    rest -= by_cuts[:, np.arange(len(puzzle.arcs)), :, np.array(puzzle.arcs)[:, 1]].transpose(
        1, 0, 2
    )
    costs = scale * swap_costs(puzzle)
    swap = np.ascontiguousarray(costs - rest[:, 0::2] - rest[:, 1::2].transpose(2, 1, 0))
    return Shares(np.array(puzzle.edges), alpha, beta, by_cuts, swap)


def tightened(puzzle: Puzzle, table: Table) -> Table:
    """The same potential at the target, and no less anywhere else."""
    rise = min(_MOST_RISE * 2 * puzzle.dearest_step * table.scale, (1 << 56) // puzzle.size**2)
    at_home = np.eye(puzzle.colours, dtype=bool)[:, puzzle.target]
    phi = table.phi + rise * ~(at_home[:, :, None, None] & at_home)
    shares = all_shares(puzzle, table.alpha, table.beta, table.cuts, table.scale)
    spare = np.empty((puzzle.size,) * 2, np.int64)
    lower_to_shortest_ways(shares, other_tokens(puzzle), spare, phi)
    return with_cuts(puzzle, phi, table.alpha, table.cuts)
