"""Kernels for each pair's shortest paths under a cost partition."""

from __future__ import annotations

from typing import NamedTuple

from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Ints

UNREACHED = 1 << 61


class CostPartition(NamedTuple):
    """What a pair pays for a step of one of its tokens, or for its own swap."""

    edges: Ints
    alpha: Ints
    beta: Ints
    by_cuts: Ints
    swap: Ints


@helper
def relax(shares: CostPartition, c: int, k: int, may_swap: bool, here: Ints) -> bool:
    """Lower `here[a, b]`, for a c on a and a k on b, until no step drops it by over its share.

    Returns whether that came to an end. It does unless some cycle's shares are negative.
    """
    edges, alpha, beta, cut_shares, swap_share = shares
    changed, turn = True, 0
    while changed and turn <= len(here) ** 2:
        changed, turn = False, turn + 1
        for at in range(2 * len(edges)):
            arc = at if turn & 1 else 2 * len(edges) - 1 - at
            u, v = edges[arc >> 1, arc & 1], edges[arc >> 1, 1 - (arc & 1)]
            for b in range(len(here)):
                if u != b != v:
                    share = alpha[c, arc, k] + beta[c, arc, b] + cut_shares[c, arc, k, b]
                    if here[v, b] < UNREACHED and here[v, b] + share < here[u, b]:
                        here[u, b], changed = here[v, b] + share, True
                    share = alpha[k, arc, c] + beta[k, arc, b] + cut_shares[k, arc, c, b]
                    if here[b, v] < UNREACHED and here[b, v] + share < here[b, u]:
                        here[b, u], changed = here[b, v] + share, True
            share = swap_share[k, arc >> 1, c] if arc & 1 else swap_share[c, arc >> 1, k]
            if may_swap and here[v, u] + share < here[u, v]:
                here[u, v], changed = here[v, u] + share, True
    return not changed


@kernel
def lower_to_shortest_ways(shares: CostPartition, others: Ints, here: Ints, phi: Ints) -> None:
    for c in range(len(others)):
        for k in range(c + (others[c, c] > 0)):
            for a in range(len(here)):
                for b in range(len(here)):
                    here[a, b] = phi[c, a, k, b]
            relax(shares, c, k, c != k, here)
            for a in range(len(here)):
                for b in range(len(here)):
                    phi[c, a, k, b] = phi[k, b, c, a] = here[a, b]
