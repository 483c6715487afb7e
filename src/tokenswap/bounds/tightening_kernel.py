"""The kernel of `tightening`."""

from __future__ import annotations

from tokenswap.runtime.arrays import Ints
from tokenswap.runtime.jit import kernel


@kernel
def lower_to_shortest_ways(
    edges: Ints, others: Ints, alpha: Ints, beta: Ints, cut_shares: Ints, swap_share: Ints,
    here: Ints, phi: Ints,
) -> None:  # fmt: skip
    """Lower each entry of `phi` until no step of its pair drops it by more than its share."""
    size = len(here)
    for c in range(len(others)):
        for k in range(c + (others[c, c] > 0)):
            for a in range(size):
                for b in range(size):
                    here[a, b] = phi[c, a, k, b]
            changed, turn = True, 0
            while changed:
                changed, turn = False, turn + 1
                for at in range(2 * len(edges)):
                    arc = at if turn & 1 else 2 * len(edges) - 1 - at
                    u, v = edges[arc >> 1, arc & 1], edges[arc >> 1, 1 - (arc & 1)]
                    for b in range(size):
                        if u != b != v:
                            through = here[v, b] + alpha[c, arc, k] + beta[c, arc, b]
                            through += cut_shares[c, arc, k, b]
                            if through < here[u, b]:
                                here[u, b], changed = through, True
                            through = here[b, v] + alpha[k, arc, c] + beta[k, arc, b]
                            through += cut_shares[k, arc, c, b]
                            if through < here[b, u]:
                                here[b, u], changed = through, True
                    share = swap_share[k, arc >> 1, c] if arc & 1 else swap_share[c, arc >> 1, k]
                    if c != k and here[v, u] + share < here[u, v]:
                        here[u, v], changed = here[v, u] + share, True
            for a in range(size):
                for b in range(size):
                    phi[c, a, k, b] = phi[k, b, c, a] = here[a, b]
