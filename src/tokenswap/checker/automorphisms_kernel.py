"""What a search asks of the automorphisms in one node."""

from __future__ import annotations

from typing import Any

from numpy import uint64 as at  # as an index, it spares the test for a negative one

from tokenswap.checker.automorphism_arrays import Automorphisms
from tokenswap.checker.jit import helper
from tokenswap.problem.arrays import Array


@helper
def fixes(automorphisms: Automorphisms, g: int, token: Array) -> bool:
    """Whether the automorphism maps this arrangement to itself."""
    vertex, colour, moved_first = automorphisms[:3]
    for place in range(vertex.shape[1]):
        v = at(moved_first[g, place])
        if token[at(vertex[g, v])] != colour[g, at(token[v])]:
            return False
    return True


@helper
def edge_like_a_closed_one(automorphisms: Automorphisms, token: Array, closed: Array) -> Any:
    """An open edge that some automorphism of this arrangement maps to a closed one; or -1.

    `closed[c * size + d]` is for the pair of c and d.
    """
    first, rows, size = automorphisms.first_edge, automorphisms.moved_edges, len(token)
    for g in range(len(first) - 1):
        for row in range(first[g], first[g + 1]):
            own = size * token[at(rows[row, 1])] + token[at(rows[row, 2])]
            image = size * token[at(rows[row, 3])] + token[at(rows[row, 4])]
            if closed[at(image)] and not closed[at(own)]:
                if fixes(automorphisms, g, token):
                    return rows[row, 0]
                break
    return -1
