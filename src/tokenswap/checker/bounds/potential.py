"""An integer potential over pairs of tokens, and the exact arithmetic that makes it a bound."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tokenswap.problem.arrays import Array, Ints
from tokenswap.problem.puzzle import Puzzle


def other_tokens(puzzle: Puzzle) -> Ints:
    """N(c, k): the k-tokens other than one c-token."""
    return np.array(puzzle.counts, np.int64)[None, :] - np.eye(puzzle.colours, dtype=np.int64)


def swap_costs(puzzle: Puzzle) -> Ints:
    """`[c, e, d]`."""
    weights, costs = np.array(puzzle.weights, np.int64), np.array(puzzle.costs, np.int64)
    return (weights[:, None, None] + weights) * costs[:, None]


@dataclass(frozen=True)
class Potential:
    """No swap lowers the sum of `phi` over vertex pairs by more than `scale` times its cost.

    `phi[c, a, k, b]` is symmetric. `alpha[c, arc, k]` and `beta[c, arc, b]` bound what the
    pair of a moving c and a k on b can drop; `swap_drop[c, e, d]` bounds the whole swap.
    """

    phi: Ints
    alpha: Ints
    beta: Ints
    swap_drop: Ints
    scale: int
    height: int  # P(start) - P(target)
    cuts: Ints | None = None  # see `order_cuts`; they are part of P

    @property
    def bound(self) -> int:
        return max(0, -(-self.height // self.scale))


def value_at(phi: Ints, arrangement: Sequence[int]) -> int:
    a, b = np.triu_indices(len(arrangement), 1)
    colour = np.array(arrangement, np.int64)
    return int(phi[colour[a], a, colour[b], b].sum(dtype=object))


def least_beta(puzzle: Puzzle, phi: Ints, alpha: Ints, cut_shares: Ints | None) -> Ints:
    absent = np.where(other_tokens(puzzle) > 0, 0, -(1 << 61))[:, :, None]
    beta = np.zeros((puzzle.colours, 2 * len(puzzle.edges), puzzle.size), np.int64)
    for index, (u, v) in enumerate(puzzle.edges):
        drop = phi[:, u] - phi[:, v]
        for arc, signed in ((2 * index, drop), (2 * index + 1, -drop)):
            owed = signed if cut_shares is None else signed - cut_shares[:, arc]
            beta[:, arc] = (owed + (absent - alpha[:, arc, :, None])).max(axis=1)
            beta[:, arc, u] = beta[:, arc, v] = 0
    return beta


def make_potential(
    puzzle: Puzzle, phi: Ints, alpha: Ints, cut_shares: Ints | None = None
) -> Potential:
    """Derive beta from any symmetric `phi` and any `alpha`, and the least scale that holds.

    A pair may drop by `cut_shares[c, arc, k, b]` besides. No swap of two colours may be free.
    """
    others, beta = other_tokens(puzzle), least_beta(puzzle, phi, alpha, cut_shares)
    step_sum: Array = (alpha * others[:, None, :]).sum(axis=2) + beta.sum(axis=2)
    rest = step_sum[:, :, None] - alpha
    tails, heads = np.array(puzzle.edges, np.int64).reshape(-1, 2).T
    own = (phi[:, tails, :, heads] - phi[:, heads, :, tails]).transpose(1, 0, 2)
    swap_drop = own + rest[:, 0::2] + rest[:, 1::2].transpose(2, 1, 0)
    if cut_shares is not None:
        out = 2 * np.arange(len(tails), dtype=np.int64)
        swap_drop -= cut_shares[:, out, :, heads].transpose(1, 0, 2)
        swap_drop -= cut_shares[:, out + 1, :, tails].transpose(2, 0, 1)
    needed = (-(-swap_drop // np.maximum(1, swap_costs(puzzle)))).max(axis=1, initial=0)
    np.fill_diagonal(needed, 0)
    scale = max(1, int(needed.max()))
    height = value_at(phi, puzzle.start) - value_at(phi, puzzle.target)
    return Potential(phi, alpha, beta, swap_drop, scale, height)


def fits(potential: Potential, puzzle: Puzzle, cost: int) -> bool:
    """Whether reduced costs up to `cost`, and one more swap, stay inside int64."""
    return potential.scale * (cost + 2 * puzzle.dearest_step) < 1 << 60
