"""Reduced-cost pruning: what the pair bound rules out of every schedule within a budget.

A swap's reduced cost is a sum of non-negative terms, one for each pair of tokens that it
moves. So the terms along any one pair's way from start to target fit into the slack; see the
lemma `reduced-costs`.
"""

from __future__ import annotations

import numpy as np

from tokenswap.checker.allowance import charge
from tokenswap.checker.bounds.potential import Potential, other_tokens, swap_costs
from tokenswap.checker.encodings.layered import Exclusions
from tokenswap.checker.encodings.model import LISTED_SIZE
from tokenswap.problem.arrays import Ints
from tokenswap.problem.puzzle import Puzzle


def exclusions(puzzle: Puzzle, potential: Potential, budget: int) -> Exclusions:
    slack = budget * potential.scale - potential.height
    too_dear = max(slack, 0) + 1
    costs = swap_costs(puzzle)
    absent = other_tokens(puzzle) == 0
    arcs = puzzle.arcs
    charge(8 * len(arcs) * puzzle.colours**2 * puzzle.size)

    # terms[arc][c, k, b]: c steps along the arc with a k on b; b at the head is their swap.
    terms = []
    for arc, (u, v) in enumerate(arcs):
        term = potential.alpha[:, arc, :, None] + potential.beta[:, arc, None, :]
        term -= potential.phi[:, u] - potential.phi[:, v]
        swap = potential.scale * costs[:, arc // 2] - potential.swap_drop[:, arc // 2]
        np.fill_diagonal(swap, too_dear)
        term[:, :, v], term[:, :, u] = swap.T if arc % 2 else swap, too_dear
        term[absent] = too_dear
        terms.append(np.minimum(term, too_dear))

    before = _pair_costs(puzzle.start, arcs, terms, too_dear, backwards=False)
    after = _pair_costs(puzzle.target, arcs, terms, too_dear, backwards=True)
    dead = before + after > slack
    pairs = [(c, a, k, b) for c, a, k, b in np.argwhere(dead).tolist() if a < b]
    swaps, passes = [], []
    for (u, v), term in zip(arcs, terms, strict=True):
        excluded = (before[:, u] + term + _landing(after, u, v) > slack) & ~dead[:, u]
        charge(LISTED_SIZE * int(excluded.sum()))
        for c, k, b in np.argwhere(excluded).tolist():
            if b == v and u < v:
                swaps.append((c, u, k, v))
            elif b not in (u, v) and not dead[c, v, k, b]:
                passes.append((c, u, v, k, b))
    return Exclusions(pairs, swaps, passes)


def _landing(costs: Ints, u: int, v: int) -> Ints:
    """`costs` of where each pair stands after c steps from u to v."""
    landing = costs[:, v].copy()
    landing[:, :, v] = costs[:, v, :, u]
    return landing


def _pair_costs(
    end: tuple[int, ...],
    arcs: list[tuple[int, int]],
    terms: list[Ints],
    too_dear: int,
    *,
    backwards: bool,
) -> Ints:
    """The least sum of terms between each pair of facts and some pair of tokens in `end`."""
    size, colours = len(end), len(terms[0])
    costs = np.full((colours, size, colours, size), too_dear, np.int64)
    colour, (a, b) = np.array(end, np.int64), np.nonzero(~np.eye(size, dtype=bool))
    costs[colour[a], a, colour[b], b] = 0
    while True:
        old = costs.copy()
        for (u, v), term in zip(arcs, terms, strict=True):
            if backwards:
                costs[:, u] = np.minimum(costs[:, u], term + _landing(costs, u, v))
            else:
                arrived = costs[:, u] + term
                arrived[:, :, [u, v]] = arrived[:, :, [v, u]]
                costs[:, v] = np.minimum(costs[:, v], arrived)
        costs = np.minimum(costs, costs.transpose(2, 3, 0, 1))
        if np.array_equal(costs, old):
            return costs
